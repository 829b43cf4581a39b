"""One leg: pinned to its footprint while the foot is down, and moved joint by joint while it swings."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gait_estimation.body import dimensions
from gait_estimation.body.arrays import Flags, Floats, Ints
from gait_estimation.simulation.curves import Keys, around, derivatives, ease, soft_positive
from gait_estimation.simulation.plan import LEFTWARD, LegPlan, Swing

X, Y, Z = range(3)
# Near a straight knee the angle is a square root of the leg's shortening. Below this angle that corner is rounded,
# at the price of a hundredth of a millimetre in the leg's length.
STRAIGHT = np.radians(0.7)
KEY_STEP = 1e-4  # s, for rates at key frames
LIFT_SOFTNESS = 0.007  # of the height: the distance over which a foot that comes too near the ground is eased up
MAX_PITCH = np.radians(72)


def about(axis: int, angle: Floats) -> Floats:
    """Matrices that turn about a coordinate axis: several times quicker than scipy's general ones."""
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((len(angle), 3, 3))
    matrices[:, axis, axis] = 1
    matrices[:, first, first] = matrices[:, second, second] = np.cos(angle)
    matrices[:, second, first] = np.sin(angle)
    matrices[:, first, second] = -matrices[:, second, first]
    return matrices


def turned(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)


def unturned(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nji,nj->ni", matrices, vectors)


class Hip(NamedTuple):
    position: Floats
    yaw: Floats  # the pelvis's


HipAt: TypeAlias = Callable[[Floats], Hip]


class LegPose(NamedTuple):
    thigh: Floats
    shank: Floats
    foot: Floats
    knee: Floats
    ankle: Floats
    heel: Floats
    toe: Floats


class Leg:
    def __init__(self, plan: LegPlan, side: int, height_m: float) -> None:
        self.plan = plan
        self.curves = {name: keys.curve() for name, keys in plan.keys.items()}
        self._outward = LEFTWARD[side]
        self._thigh, self._shank = dimensions.THIGH_LENGTH * height_m, dimensions.SHANK_LENGTH * height_m
        self._sole = np.array([0, 0, -dimensions.ANKLE_HEIGHT * height_m])
        self._heel = self._sole - (dimensions.HEEL_BEHIND * height_m, 0, 0)
        self._toe = self._sole - (-dimensions.TOE_AHEAD * height_m, 0, 0)
        self._softness = LIFT_SOFTNESS * height_m
        self._footprints = np.array([plan.first, *(swing.to for swing in plan.swings)])
        self._lifts = np.array([*(swing.start for swing in plan.swings), np.inf])
        self.landings = np.array([swing.end for swing in plan.swings])
        self._clearances = np.array([swing.clearance for swing in plan.swings])

    def contact(self, time: Floats) -> tuple[Ints, Flags]:
        """The number of landings so far, and whether the foot is down."""
        landed = np.searchsorted(self.landings, time, side="right")
        return landed, time <= self._lifts[landed]

    def hip_height(self, time: Floats, hip: Hip) -> Floats:
        """The height at which the hip gives the planned knee angle. Times are as `around` gives them."""
        ankle = self._planted(time, self.curves["pitch"](time), self._footprint_around(time))
        level = np.sum((hip.position - ankle)[:, :Z] ** 2, axis=1)
        return ankle[:, Z] + np.sqrt(self._reach_squared(self.curves["knee"](time)) - level)

    def raise_heels(self, hip_at: HipAt) -> None:
        """Keys the pitch of a foot that pushes off, so that its knee bends as planned under the given hip."""
        rises = self.plan.heel_rises
        time = around(np.array([rise.time for rise in rises]), KEY_STEP)
        footprint = self._footprint_around(time)
        to_hip = unturned(about(Z, footprint[:, 3]), hip_at(time).position - footprint[:, :3])
        to_hip[:, X] -= self._toe[X]
        lever = np.linalg.norm(self._toe)
        cosine = np.sum(to_hip**2, axis=1) + lever**2 - self._reach_squared(self.curves["knee"](time))
        cosine /= 2 * lever * np.hypot(to_hip[:, X], to_hip[:, Z])
        needed = np.arctan2(to_hip[:, Z], -to_hip[:, X]) - np.arctan2(-self._toe[Z], self._toe[X])
        pitches, rates, _ = derivatives(needed - np.arccos(np.clip(cosine, -1, 1)), KEY_STEP)
        keys, earlier = self.plan.keys["pitch"], 0.0
        for rise, pitch, rate in zip(rises, pitches.tolist(), rates.tolist(), strict=True):
            span = rise.time - rise.since
            if rise.leaving:
                pitch = min(max(pitch, earlier + 0.05), MAX_PITCH)
                keys.add(rise.time, pitch, 1.35 * (pitch - earlier) / span, 0.0)
                earlier = 0.0
            else:
                earlier = pitch = min(max(pitch, 0.01), 0.7 * MAX_PITCH)
                # Faster than this, and the heel would have to dip before it rose.
                rate = min(max(rate, 1.5 * pitch / span), 3 * pitch / span)
                keys.add(rise.time, pitch, rate, max(8 * rate * span - 18 * pitch, pitch) / span**2)
        self.curves["pitch"] = keys.curve()

    def join_swings(self, hip_at: HipAt) -> None:
        """Keys the joints through each swing, from how they leave the ground to how they must meet it."""
        swings = self.plan.swings
        time = around(np.array([(swing.start, swing.end) for swing in swings]).ravel(), KEY_STEP)
        hip, pitch = hip_at(time), self.curves["pitch"](time)
        ankle = self._planted(time, pitch, self._footprint_around(time))
        thigh, roll, bend = self._aim(time, unturned(self._facing(time, hip), ankle - hip.position))
        joints = {"thigh": thigh, "thigh_roll": roll, "bend": bend, "ankle": thigh + bend - pitch}
        for name, values in joints.items():
            ends = np.column_stack(derivatives(values, KEY_STEP)).reshape(-1, 2, 3).tolist()
            keys = Keys()
            for swing, (leaving, landing) in zip(swings, ends, strict=True):
                keys.add(swing.start, *leaving)
                keys.add(swing.end, *landing)
                self._key_swing(keys, name, swing, leaving, landing)
            self.curves[name] = keys.curve()

    def _key_swing(self, keys: Keys, joint: str, swing: Swing, leaving: list[float], landing: list[float]) -> None:
        span = swing.end - swing.start
        on_the_way = {
            "thigh": [(share, landing[0] - angle) for share, angle in swing.thigh_forward],
            "thigh_roll": [(share, landing[0] + self._outward * angle) for share, angle in swing.thigh_outward],
            "bend": swing.knee,
            "ankle": swing.ankle,
        }
        for share, angle in on_the_way[joint]:
            keys.add(swing.start + share * span, angle)
        # A joint that moves against the swing's course turns round soon after leaving, or just before landing.
        if joint in ("ankle", "bend") and leaving[1] < -0.1:
            lag = min(0.13 * span, 0.25 * (leaving[0] if joint == "bend" else 1.0) / -leaving[1])
            keys.add(swing.start + lag, leaving[0] + 0.55 * lag * leaving[1], 0.0)
        if joint == "bend" and landing[1] > 0.1:
            lead = min(0.1 * span, 0.9 * landing[0] / landing[1])
            keys.add(swing.end - lead, landing[0] - 0.6 * lead * landing[1], 0.0, 1.6 * landing[1] / lead)

    def pose(self, time: Floats, hip: Hip) -> LegPose:
        landed, down = self.contact(time)
        facing, up = self._facing(time, hip), ~down
        pitch = self.curves["pitch"](time)
        ankle = self._planted(time, pitch, self._footprints[landed])
        thigh, roll, bend, dorsiflexion = (
            self.curves[name](time[up]) for name in ("thigh", "thigh_roll", "bend", "ankle")
        )
        pitch[up] = thigh + bend - dorsiflexion
        foot = self._foot(time, pitch)
        swung = turned(facing[up] @ about(X, roll) @ about(Y, thigh), self._to_ankle(time[up], bend))
        ankle[up] = hip.position[up] + swung
        ankle[up, Z] += self._lift(time[up], landed[up], ankle[up, Z], foot[up])
        thigh, roll, bend = self._aim(time, unturned(facing, ankle - hip.position))
        upper = facing @ about(X, roll) @ about(Y, thigh)
        flexion, tilt = self._knee(time, bend)
        lower = upper @ about(Y, flexion) @ about(X, tilt) @ about(Z, self.curves["knee_twist"](time))
        knee = ankle + self._shank * lower[:, :, Z]
        return LegPose(upper, lower, foot, knee, ankle, ankle + foot @ self._heel, ankle + foot @ self._toe)

    def _lift(self, time: Floats, swing: Ints, ankle_height: Floats, foot: Floats) -> Floats:
        """How far a swinging foot must be raised to clear the ground, or the stairs."""
        share = (time - self._lifts[swing]) / (self.landings[swing] - self._lifts[swing])
        level, rise = self._footprints[swing, Z], np.diff(self._footprints[:, Z])[swing]
        ground = level + rise * np.where(rise > 0, ease(share / 0.8), ease((share - 0.1) / 0.9))
        midway = (4 * share * (1 - share)) ** 3
        lift = np.zeros_like(time)
        for point in (self._toe, self._heel):
            lack = ground + self._clearances[swing] * midway - (ankle_height + lift + foot[:, Z] @ point)
            lift += soft_positive(lack, self._softness * midway)
        return lift

    def _footprint_around(self, time: Floats) -> Floats:
        """The footprint of the middle moment for all three, since a key may lie right at a landing."""
        landed, _ = self.contact(np.split(time, 3)[1] + KEY_STEP)
        return self._footprints[np.tile(landed, 3)]

    def _foot(self, time: Floats, pitch: Floats) -> Floats:
        return about(Z, self.curves["yaw"](time)) @ about(Y, pitch) @ about(X, self.curves["roll"](time))

    def _planted(self, time: Floats, pitch: Floats, footprint: Floats) -> Floats:
        """The ankle of a foot that rocks on its heel or its toe."""
        pivot = np.where(pitch[:, None] > 0, self._toe, self._heel)
        on_ground = footprint[:, :3] + turned(about(Z, footprint[:, 3]), pivot - self._sole)
        return on_ground - turned(self._foot(time, pitch), pivot)

    def _facing(self, time: Floats, hip: Hip) -> Floats:
        """The knee points between where pelvis and foot do."""
        return about(Z, 0.45 * hip.yaw + 0.55 * self.curves["yaw"](time) + self.curves["twist"](time))

    def _reach_squared(self, bend: Floats) -> Floats:
        return self._thigh**2 + self._shank**2 + 2 * self._thigh * self._shank * np.cos(bend)

    def _knee(self, time: Floats, bend: Floats) -> tuple[Floats, Floats]:
        """Splits the angle between thigh and shank into flexion and a sideways tilt."""
        tilt = bend * self.curves["knee_tilt"](time)
        return 2 * np.arcsin(np.sqrt((np.sin(bend / 2) ** 2 - np.sin(tilt / 2) ** 2) / np.cos(tilt))), tilt

    def _to_ankle(self, time: Floats, bend: Floats) -> Floats:
        """From the hip, in the thigh's axes."""
        flexion, tilt = self._knee(time, bend)
        along = self._shank * np.cos(tilt)
        return np.column_stack(
            [-along * np.sin(flexion), self._shank * np.sin(tilt), -self._thigh - along * np.cos(flexion)]
        )

    def _aim(self, time: Floats, target: Floats) -> tuple[Floats, Floats, Floats]:
        """The thigh's pitch and roll, and the knee's bend, that put the ankle at `target` from the hip."""
        distance = np.linalg.norm(target, axis=1)
        cosine = (distance**2 - self._thigh**2 - self._shank**2) / (2 * self._thigh * self._shank)
        bend = np.arccos(np.clip(cosine, -1, 1))
        bend *= -np.expm1(-((bend / STRAIGHT) ** 2))
        x, y, z = self._to_ankle(time, bend).T
        forward = target[:, X] / distance * np.sqrt(x**2 + y**2 + z**2)
        down = np.sqrt(x**2 + z**2 - forward**2)
        pitch = np.arctan2(x, -z) - np.arctan2(forward, down)
        return pitch, np.arctan2(target[:, Y], -target[:, Z]) - np.arctan2(y, down), bend
