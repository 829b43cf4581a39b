"""Decides which column or joint is which angle: by the user's word, or else by its name."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.errors import InputError
from gait_estimation.body.segments import ANGLE_NAMES
from gait_estimation.body.text import shown
from gait_estimation.recordings.naming import listed, words
from gait_estimation.validation.references.reference import Reference
from gait_estimation.validation.series import Series

log = logging.getLogger(__name__)

FULL_TURN = 2 * np.pi  # no joint goes this far in radians

_JOINTS = {"hip": 0, "knee": 3, "ankle": 6, "subtalar": 7}  # where its first angle stands among a side's
_MOTIONS = (  # the plane, the sign, and the words
    (0, 1, r"(dorsi)?flex(ion)?|flexext|dorsi|fe|sagittal|pitch"),
    (0, -1, r"ext(ension)?|plantar(flex(ion)?)?"),
    (1, 1, r"add(uction)?|inv(ersion)?|varus"),
    (1, -1, r"abd(uction)?|ev(ersion)?|valgus"),
    (2, -1, r"external"),
    (2, 1, r"internal|rot(ation)?"),
)
# With these a name is of something else, or of an axis whose meaning it does not tell.
_NO_ANGLE = re.compile(
    r"\b(std|sd|err(or)?|vel(ocity)?|speed|rate|acc\w*|gyr\w*|moments?|torque|effort|power|force|current|beta|status"
    r"|valid|marker|cent(er|re)|target|desired|cmd|[xyz]|roll|yaw|frontal|transverse|aa|ie)\b"
)


class Match(NamedTuple):
    column: int
    sign: int = 1


def angle_in(name: str, lone_side: str | None = None) -> tuple[str, int] | None:
    """The angle that a name tells of, and its sign against ours. A joint alone stands for its flexion."""
    text = re.sub(rf"\b(left|right|l|r|)({'|'.join(_JOINTS)})", r"\1 \2 ", " ".join(words(name)))
    joints = [first for joint, first in _JOINTS.items() if joint in text.split()]
    sides = [side for side in ("left", "right") if {side, side[0], f"{side[0]}t"} & set(text.split())]
    sides = sides or ([lone_side] if lone_side else [])
    if len(joints) != 1 or len(sides) != 1 or _NO_ANGLE.search(text):
        return None
    # In "flexion/extension" the first word is the positive way.
    named = [(found.start(), plane, sign) for plane, sign, p in _MOTIONS if (found := re.search(rf"\b({p})\b", text))]
    named = [motion for motion in named if motion[1] == max(plane for _, plane, _ in named)]
    _, plane, sign = min(named, default=(0, 0, 1))
    if re.search(r"\bext rot", text) and not re.search(r"\bint\b", text):
        sign = -1
    return ANGLE_NAMES[9 * (sides[0] == "right") + joints[0] + plane * (joints[0] % 3 == 0)], sign


def match_angles(
    place: object, names: Sequence[str], chosen: Mapping[str, str], legs: Collection[str]
) -> dict[str, Match]:
    """A name without a side is taken for the leg with the sensors, if only one leg has any."""
    taken: dict[str, Match] = {}
    for angle, text in chosen.items():
        fitting = [column for column, name in enumerate(names) if text.casefold() == name.casefold()]
        fitting = fitting or [column for column, name in enumerate(names) if text.casefold() in name.casefold()]
        if len(fitting) > 1:
            both = listed([names[column] for column in fitting])
            raise InputError(f"{place}: --joint {angle}={shown(text)} matches {both}. Give more of the name.")
        if fitting:
            taken[angle] = Match(fitting[0])
    given, lone_side = dict(taken), next(iter(legs)) if len(legs) == 1 else None
    for column, name in enumerate(names):
        if Match(column) in given.values() or not (found := angle_in(name, lone_side)) or found[0] in given:
            continue
        if rival := taken.get(found[0]):
            both = listed([names[rival.column], name])
            raise InputError(f"{place}: {both} both look like {found[0]}. Pick one with --joint {found[0]}=TEXT.")
        taken[found[0]] = Match(column, found[1])
    return taken


def guessed_unit(values: Floats) -> str:
    return "deg" if (np.abs(values) > FULL_TURN).any() else "rad"


def angles_of(place: object, time: Floats, degrees: Mapping[str, Floats]) -> Reference:
    """Leaves out rows without a time of their own, and angles without a value."""
    latest = np.fmax.accumulate(np.append(-np.inf, np.where(np.isfinite(time), time, np.nan)))[:-1]
    rising = np.isfinite(time) & (time > latest)
    if (back := time < latest).any():
        row = int(back.argmax())
        if back.mean() > 0.01:
            raise InputError(
                f"{place}: time goes back from {latest[row]:.3f} to {time[row]:.3f} s. Give one trial, sorted by time."
            )
        log.warning(f"{place}: rows that are out of order are left out, first at {time[row]:.3f} s.")
    rows = slice(None) if rising.all() else rising
    time = np.ascontiguousarray(time[rows])
    angles = {name: Series(time, degrees[name][rows]) for name in ANGLE_NAMES if name in degrees}
    for name, series in angles.items():
        series.values[np.isinf(series.values)] = np.nan
        if (np.abs(series.values) > 720).any():
            raise InputError(f"{place}: {name} reaches {np.nanmax(np.abs(series.values)):.4g}°. Is that its unit?")
    if not (angles := {name: series for name, series in angles.items() if np.isfinite(series.values).sum() > 1}):
        raise InputError(f"{place}: holds fewer than two values of any angle.")
    return Reference(angles)


def described(matches: Mapping[str, Match], names: Sequence[str]) -> str:
    """Names only those that we had to interpret."""
    told = [
        f'{angle} is {"minus " * (match.sign < 0)}"{shown(names[match.column])}"'
        for angle, match in matches.items()
        if names[match.column].lower() not in (angle, f"{angle}_deg")
    ]
    return "; ".join([f"{len(matches)} angle{'s' * (len(matches) > 1)}", *told])
