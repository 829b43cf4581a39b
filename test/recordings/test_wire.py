"""nodes/test_encoding.py holds the same bytes against ROS's serialiser."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gait_estimation.body.samples import ImuSample, InsoleSample
from gait_estimation.recordings import wire


@given(st.floats(1e8, 2**31 - 1) | st.integers(-(10**12), 10**15).map(lambda count: count / 10**9))
def test_a_time_comes_back_as_the_same_number(time):
    seconds, nanoseconds = wire.to_stamp(time)
    assert 0 <= nanoseconds < 10**9 and wire.to_time(seconds, nanoseconds) == time


def test_big_endian_messages_are_read():
    data = b"\0\0\0\0" + struct.pack(">iII4s", 3, 500_000_000, 4, b"imu") + struct.pack(">37d", *range(37))
    assert wire.decode_imu("pelvis", data) == ImuSample("pelvis", 3.5, (25, 26, 27), (13, 14, 15))


def test_a_message_that_is_cut_short_raises_one_kind_of_error():
    data = wire.encode_sample(InsoleSample("left_insole", 1.0, 2.0, (0.0, 0.0), (1.0, 2.0)))
    for length in range(len(data)):
        with pytest.raises(struct.error):
            wire.decode_insole("left_insole", data[:length])
