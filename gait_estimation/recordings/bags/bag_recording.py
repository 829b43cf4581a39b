"""A bag as a recording."""

import logging
import os
import struct
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from gait_estimation.body.errors import InputError
from gait_estimation.body.mounting import Mounting
from gait_estimation.body.rig import Rig, Sensor, parse_rig
from gait_estimation.body.samples import ImuSample, Sample
from gait_estimation.body.text import shown
from gait_estimation.recordings import wire
from gait_estimation.recordings.bags.bag import METADATA_NAME, Bag
from gait_estimation.recordings.bags.decoding import Decoder, decoder_of, frame_id
from gait_estimation.recordings.naming import Candidate, assign
from gait_estimation.recordings.recording import Recording, rig_of

log = logging.getLogger(__name__)

STUCK_REPEATS = 25  # so many equal stamps in a row are no burst or coarse clock
OTHER_CLOCK_S = 2.0  # topics whose stamps lag their arrival by amounts this different do not share a clock


@dataclass(frozen=True, kw_only=True, eq=False)
class SensorTopic(Candidate):
    decode: Decoder
    first: list[tuple[float, Sample]]  # its first samples, each with when it was recorded

    @property
    def unstamped(self) -> bool:
        return len(self.first) > 1 and len({sample.time for _, sample in self.first}) == 1

    @property
    def lag_s(self) -> float:
        return 0.0 if self.unstamped else min(recorded - sample.time for recorded, sample in self.first)


class BagRecording(Recording):
    def __init__(self, path: Path, choices: Mapping[str, str], rig: Rig | None, anonymous: bool) -> None:
        self.path, self._bag = path, Bag(path)
        about = self._bag.metadata.get(METADATA_NAME, {})
        stored = parse_rig(about["rig"].encode(), f"{path}: its rig") if "rig" in about else None
        self.mounting = None if choices else self._stored_mounting(about)
        rig = rig or stored
        topics = self._sensor_topics()
        fields = [topic for topic in topics if self._bag.channels[topic.title].type == wire.MAG_TYPE]
        units = [topic for topic in topics if topic not in fields]
        if not units:
            held = ", ".join(sorted({shown(channel.type) for channel in self._bag.channels.values()})[:8])
            raise InputError(f"{path}: holds no sensor_msgs/Imu or Insole messages. It has: {held or 'no messages'}.")
        by_rig = {**_named_by(stored, units, choices), **_named_by(rig, units, choices)}
        by_rig = {name: text for name, text in by_rig.items() if rig and name in rig.sensors}
        self._taken = [
            (name, topic) for name, topic in assign(path, units, by_rig | dict(choices), rig, anonymous).items()
        ]
        held_sensors, self.origins = {}, {}
        for name, topic in list(self._taken):
            asked, sample = rig.sensors.get(name) if rig else None, topic.first[0][1]
            field = _field_of(name, asked, topic, fields)
            self._taken += [(name, field)] if field else []
            has_rates = not isinstance(sample, ImuSample) or sample.gyr is not None
            held_sensors[name] = Sensor(
                gyroscope=has_rates and (not asked or asked.gyroscope), magnetometer=bool(field)
            )
            self.origins[name] = shown(topic.title) + (f" and {shown(field.title)}" if field else "")
        self.rig = rig_of(held_sensors, rig)
        self._shifts = {} if stored else self._clock_shifts()
        self._warned: set[str] = set()

    def samples(self) -> Iterator[Sample]:
        readers = {topic.title: (name, topic.decode) for name, topic in self._taken}
        stamps = {topic.title: topic.first[0][1].time if topic.unstamped else -1.0 for _, topic in self._taken}
        repeats = {topic.title: STUCK_REPEATS for _, topic in self._taken}
        broken: Counter[str] = Counter()
        for batch in self._bag.batches(readers):
            for recorded, topic, data in batch:
                name, decode = readers[topic]
                try:
                    sample = decode(name, data)
                except (struct.error, IndexError):
                    broken[topic] += 1
                    continue
                if sample.time != stamps[topic]:
                    stamps[topic], repeats[topic] = sample.time, 0
                    if self._shifts:
                        sample = sample._replace(time=sample.time + self._shifts[topic])
                else:
                    repeats[topic] += 1
                    if not sample.time or repeats[topic] >= STUCK_REPEATS:
                        self._warn_unstamped(topic, sample.time)
                        sample = sample._replace(time=recorded / 10**9)
                yield sample
        for topic, count in broken.items():
            log.warning(f"{self.path}: {shown(topic)}: messages that are cut short are left out: {count}.")

    def share_read(self) -> float:
        return self._bag.share_read()

    def _stored_mounting(self, about: Mapping[str, str]) -> Mounting | None:
        try:
            return Mounting.model_validate_json(about["mounting"]) if "mounting" in about else None
        except ValidationError as error:
            raise InputError(f"{self.path}: its mounting is not one that this release reads. Upgrade.") from error

    def _sensor_topics(self) -> list[SensorTopic]:
        topics = []
        for name, channel in sorted(self._bag.channels.items()):
            if not (decode := decoder_of(channel)):
                continue
            first, frame = [], ""
            for recorded, _, data in self._bag.first_messages(name, STUCK_REPEATS):
                with suppress(struct.error, IndexError):
                    first.append((recorded / 10**9, decode("", data)))
                    frame = frame_id(channel, data)
            if not first:
                log.warning(f"{self.path}: {shown(name)} cannot be read as {channel.type}, and is not used.")
                continue
            insole, filtered = channel.type == wire.INSOLE_TYPE, not name.endswith("raw")
            topics.append(
                SensorTopic(
                    title=name, names=[name, frame], insole=insole, second_choice=filtered, decode=decode, first=first
                )
            )
        return topics

    def _clock_shifts(self) -> dict[str, float]:
        lags = {topic.title: topic.lag_s for _, topic in self._taken}
        if max(lags.values()) - min(lags.values()) < OTHER_CLOCK_S:
            return {}
        log.warning(
            f"{self.path}: {shown(min(lags, key=lags.__getitem__))} and {shown(max(lags, key=lags.__getitem__))} are "
            "stamped by different clocks. Each topic is moved to when its first messages were recorded."
        )
        return lags

    def _warn_unstamped(self, topic: str, stamp: float) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            log.warning(
                f"{self.path}: the stamps of {shown(topic)} {'repeat' if stamp else 'are zero'}, so the times of "
                "recording are used, which jitter. Let its driver fill in header.stamp."
            )


def _is_topic(written: str, topic: str) -> bool:
    """A rig's relative topic may have been recorded under any namespace."""
    return topic == written or (not written.startswith("/") and topic.endswith(f"/{written}"))


def _named_by(rig: Rig | None, units: list[SensorTopic], choices: Mapping[str, str]) -> dict[str, str]:
    """The topics that a rig names, but for those that the user has given to another sensor."""
    free = [
        unit.title for unit in units if not any(text.casefold() in unit.title.casefold() for text in choices.values())
    ]
    named = {}
    for name, sensor in rig.sensors.items() if rig else ():
        matches = [topic for topic in free if sensor.topic and _is_topic(sensor.topic, topic)]
        if len(matches) == 1:
            named[name] = matches[0]
    return named


def _field_of(name: str, asked: Sensor | None, imu: SensorTopic, fields: list[SensorTopic]) -> SensorTopic | None:
    """A magnetometer is used only if the rig asks. Failing its own topic, it is the one in the IMU's namespace."""
    if asked is None or not (asked.magnetometer or asked.mag_topic):
        return None
    named = [field for field in fields if _is_topic(asked.mag_topic or f"{name}/imu/mag", field.title)]
    beside = [field for field in fields if os.path.dirname(field.title) == os.path.dirname(imu.title)]
    return named[0] if named else beside[0] if len(beside) == 1 else None
