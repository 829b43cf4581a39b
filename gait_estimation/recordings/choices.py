"""The user's word on which topic, file or columns are which sensor or angle."""

from collections.abc import Sequence

from gait_estimation.body.errors import InputError, unknown_name
from gait_estimation.body.segments import ANGLE_NAMES, SENSOR_NAMES
from gait_estimation.body.text import shown


def sensor_choices(values: Sequence[str] | None) -> dict[str, str]:
    """The `--sensor` options as `open_recording` takes them."""
    return _choices("--sensor", values, "segment", SENSOR_NAMES, "right_shank=00B47795")


def joint_choices(values: Sequence[str] | None) -> dict[str, str]:
    return _choices("--joint", values, "angle", ANGLE_NAMES, "right_knee_flexion=motor_2")


def _choices(
    option: str, values: Sequence[str] | None, kind: str, known: Sequence[str], example: str
) -> dict[str, str]:
    choices: dict[str, str] = {}
    for value in values or ():
        name, _, text = value.partition("=")
        name, place = name.strip().lower(), f"{option} {shown(value)}"
        if not text:
            raise InputError(f"{place}: write {kind.upper()}=TEXT, as in {example}.")
        if name not in known:
            raise InputError(f"{place}: {unknown_name(kind, shown(name), known)}")
        if choices.setdefault(name, text) != text:
            raise InputError(f"{place}: {name} is given twice.")
    return choices
