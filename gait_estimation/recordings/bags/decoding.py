"""Sensor messages of ROS 1 and ROS 2 to samples."""

import struct
from collections.abc import Callable

from gait_estimation.body.samples import ImuSample, MagSample, Sample
from gait_estimation.recordings import wire
from gait_estimation.recordings.bags.storage import Channel

Decoder = Callable[[str, bytes], Sample]

_ROS1_HEADER = struct.Struct("<4xIII")  # after a sequence number: the stamp, and the length of the frame's name
_ROS1_IMU, _ROS1_MAG = struct.Struct("<104x4d64x3d"), struct.Struct("<3d")


def _ros1_imu(sensor: str, data: bytes) -> ImuSample:
    seconds, nanoseconds, length = _ROS1_HEADER.unpack_from(data)
    values = _ROS1_IMU.unpack_from(data, _ROS1_HEADER.size + length)
    return ImuSample(sensor, wire.to_time(seconds, nanoseconds), values[4:], None if values[3] == -1 else values[:3])


def _ros1_mag(sensor: str, data: bytes) -> MagSample:
    seconds, nanoseconds, length = _ROS1_HEADER.unpack_from(data)
    return MagSample(
        sensor, wire.to_time(seconds, nanoseconds), _ROS1_MAG.unpack_from(data, _ROS1_HEADER.size + length)
    )


_DECODERS: dict[tuple[str, bool], Decoder] = {
    (wire.IMU_TYPE, False): wire.decode_imu,
    (wire.MAG_TYPE, False): wire.decode_mag,
    (wire.INSOLE_TYPE, False): wire.decode_insole,
    (wire.IMU_TYPE, True): _ros1_imu,
    (wire.MAG_TYPE, True): _ros1_mag,
}


def decoder_of(channel: Channel) -> Decoder | None:
    return _DECODERS.get((channel.type, channel.ros1))


def frame_id(channel: Channel, data: bytes) -> str:
    """It lies at the same place in both encodings."""
    length = int.from_bytes(
        data[wire.FRAME_ID_AT - 4 : wire.FRAME_ID_AT], "little" if channel.ros1 or data[1] else "big"
    )
    return data[wire.FRAME_ID_AT : wire.FRAME_ID_AT + length].rstrip(b"\0").decode(errors="replace")
