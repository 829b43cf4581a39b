"""ROS 1 bags, whole or cut short. The format: http://wiki.ros.org/Bags/Format/2.0"""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from gait_estimation.recordings.bags.storage import LOOSE_RUN_BYTES, Channel, Chunk, ChunkedStorage, Message
from gait_estimation.recordings.bags.unpacking import unpack

MAGIC = b"#ROSBAG V2.0\n"
MESSAGE, BAG_HEADER, INDEX, CHUNK, CHUNK_INFO, CONNECTION = (bytes([code]) for code in range(2, 8))
MAX_HEADER_BYTES = 2**16

_length = struct.Struct("<I").unpack_from


def _fields(data: bytes, at: int, end: int) -> dict[bytes, bytes]:
    fields = {}
    while at < end:
        stop = at + 4 + _length(data, at)[0]
        name, _, value = data[at + 4 : stop].partition(b"=")
        fields[name], at = value, stop
    return fields


def _records(content: bytes) -> Iterator[tuple[dict[bytes, bytes], int, int]]:
    """Each whole record's header, and where its data begins and ends."""
    at = 0
    while at + 4 <= len(content) and (start := at + 8 + _length(content, at)[0]) <= len(content):
        if (end := start + _length(content, start - 4)[0]) > len(content):
            return
        yield _fields(content, at + 4, start - 4), start, end
        at = end


def _number(field: bytes) -> int:
    return int.from_bytes(field, "little")


def _nanoseconds(field: bytes) -> int:
    return _number(field[:4]) * 10**9 + _number(field[4:8])


class Ros1Storage(ChunkedStorage):
    def _find_chunks(self, file: BinaryIO) -> Iterator[Chunk]:
        at, chunk, loose, index_at = len(MAGIC), None, None, 0
        while at != index_at:
            file.seek(at)
            length = _number(file.read(4))
            head = file.read(min(length, MAX_HEADER_BYTES) + 4)
            if not length or len(head) < length + 4:
                break
            header, start = _fields(head, 0, length), at + 8 + length
            end = start + _length(head, length)[0]
            kind = header.get(b"op")
            if kind == BAG_HEADER:
                index_at = _number(header[b"index_pos"])
            elif kind == CHUNK:
                compression = header[b"compression"].decode(errors="replace")
                # A chunk that was never closed has the size zero, and its records follow it.
                end = self._size if end == start and compression != "none" else end
                size, unpacked = min(end, self._size) - start, _number(header[b"size"]) or LOOSE_RUN_BYTES * 16
                chunk, loose = Chunk(start, size, 2**63, compression, unpacked, cut=end >= self._size), None
                yield chunk
            elif kind == INDEX and chunk and end <= self._size:
                chunk.channel_ids = {*(chunk.channel_ids or ()), _number(header[b"conn"])}
                chunk.start_ns = min(chunk.start_ns, _nanoseconds(file.read(8)))
            elif kind in (MESSAGE, CONNECTION):
                if loose is None or loose.size > LOOSE_RUN_BYTES:
                    yield (loose := Chunk(at, 0, 0))
                loose.size = min(end, self._size) - loose.offset
            at = end
        if at != index_at or at > self._size:
            if chunk:
                chunk.channel_ids = None  # its index may be incomplete
            self.warn_cut_short()

    def _unpack(self, chunk: Chunk, packed: bytes) -> bytes:
        try:
            return unpack(chunk.compression, packed, chunk.unpacked_size)
        except ValueError as error:
            if chunk.cut:
                return b""
            raise self.damaged(chunk.offset, str(error)) from error

    def _survey(self, chunk: Chunk, content: bytes) -> set[int]:
        numbers, times = set(), []
        for header, start, end in _records(content):
            if header.get(b"op") == MESSAGE:
                numbers.add(_number(header[b"conn"]))
                times.append(_nanoseconds(header[b"time"]))
            elif header.get(b"op") == CONNECTION:
                about = _fields(content, start, end)
                topic, name, definition = (
                    text.decode(errors="replace")
                    for text in (header[b"topic"], about[b"type"], about.get(b"message_definition", b""))
                )
                self._declared[_number(header[b"conn"])] = Channel(topic, name.replace("/", "/msg/"), True, definition)
        chunk.start_ns = min(times, default=0)
        return numbers

    def _messages(self, content: bytes, topics: dict[int, str]) -> list[Message]:
        return [
            (_nanoseconds(header[b"time"]), topic, content[start:end])
            for header, start, end in _records(content)
            if header.get(b"op") == MESSAGE and (topic := topics.get(_number(header[b"conn"]))) is not None
        ]
