"""Keeps what the estimators publish, for the demo to show and to score."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from sensor_msgs.msg import Imu

from gait_estimation.nodes.outputs import OUTPUT_TOPICS
from gait_estimation.nodes.samples import LISTENING
from gait_estimation.nodes.spinning import ros
from gait_estimation.recordings import wire

NAME = "observer"


def time_of(message: Any) -> float:
    return wire.to_time(message.header.stamp.sec, message.header.stamp.nanosec)


class Observer(Node):
    def __init__(self, namespace: str, imu_topic: str) -> None:
        super().__init__(NAME, namespace=namespace)
        self.messages: dict[str, list[Any]] = defaultdict(list)  # by topic
        self.first_sample_time = math.nan
        for topic, message_type in OUTPUT_TOPICS.items():
            self.create_subscription(message_type, topic, self.messages[topic].append, LISTENING)
        self.create_subscription(Imu, imu_topic, self._note_sample, LISTENING, raw=True)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self)

    def listen(self, timeout_s: float) -> None:
        """Takes one message, if one comes in time."""
        self._executor.spin_once(timeout_s)

    def close(self) -> None:
        self._executor.shutdown()
        self.destroy_node()

    def _note_sample(self, data: bytes) -> None:
        if math.isnan(self.first_sample_time):
            self.first_sample_time = wire.decode_imu("", data).time


@contextmanager
def observing(namespace: str, imu_topic: str) -> Iterator[Observer]:
    with ros():
        observer = Observer(namespace, imu_topic)
        try:
            yield observer
        finally:
            observer.close()
