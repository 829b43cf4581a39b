"""The user's word on which topic, file or columns are which sensor."""

from collections.abc import Sequence

from gait_estimation.body.errors import InputError, unknown_name
from gait_estimation.body.segments import SENSOR_NAMES
from gait_estimation.body.text import shown


def sensor_choices(options: Sequence[str] | None) -> dict[str, str]:
    """The `--sensor` options as `open_recording` takes them."""
    choices: dict[str, str] = {}
    for option in options or ():
        segment, _, text = option.partition("=")
        segment, place = segment.strip().lower(), f"--sensor {shown(option)}"
        if not text:
            raise InputError(f"{place}: write SEGMENT=TEXT, as in right_shank=00B47795.")
        if segment not in SENSOR_NAMES:
            raise InputError(f"{place}: {unknown_name('segment', shown(segment), SENSOR_NAMES)}")
        if segment in choices:
            raise InputError(f"{place}: {segment} is given twice.")
        choices[segment] = text
    return choices
