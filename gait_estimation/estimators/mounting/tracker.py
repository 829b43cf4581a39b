"""From frames to the segments' motion: the filter and the search for the mounting, each helping the other."""

from dataclasses import asdict

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.errors import InputError
from gait_estimation.body.motion import Motion
from gait_estimation.body.mounting import Mounting
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import DISTAL, IMU_NAMES, PELVIS, PROXIMAL, SEGMENT_COUNT, SEGMENT_NAMES, TRUNK
from gait_estimation.estimators.linkage.state import new_linkage
from gait_estimation.estimators.mounting.cycle import track
from gait_estimation.estimators.mounting.saved import describe, restore
from gait_estimation.estimators.mounting.state import PLACEMENT
from gait_estimation.estimators.mounting.zeros import AGREEING_STD

DECLARED_STD = 0.02  # rad; sway
MAX_SLIPS = 100  # only the latest are kept, so that memory stays flat


class MountingTracker:
    def __init__(self, rig: Rig, mounting: Mounting | None = None) -> None:
        on_trunk = "pelvis" not in rig.sensors
        rows = [TRUNK if on_trunk else PELVIS, *range(1, SEGMENT_COUNT)]
        self.slips: list[tuple[str, float]] = []
        self._worn = {
            segment: IMU_NAMES[row] for segment, row in enumerate(rows) if rig.has_imu(SEGMENT_NAMES[segment])
        }
        self._linkage = new_linkage(rig.wearer.height_m, on_trunk)
        self._places = np.zeros(SEGMENT_COUNT, PLACEMENT)
        self._places["rotation"] = np.eye(3)
        self._motion, self._report = _motion_in_one_record()
        self._motion.sensor[:] = [row if segment in self._worn else -1 for segment, row in enumerate(rows)]
        for segment, name in self._worn.items():
            if mounting is not None and name in mounting.sensors:
                restore(self._places[segment], self._linkage[0], segment, mounting.sensors[name])

    def step(self, frame: Frame) -> Motion:
        slipped = track(
            self._linkage, self._places, self._report, frame.dt, frame.acc, frame.gyr, frame.gyr_doubt, frame.state
        )
        if slipped:
            self.slips += [(name, frame.time) for segment, name in self._worn.items() if slipped >> segment & 1]
            del self.slips[:-MAX_SLIPS]
        return self._motion

    def mounting(self) -> Mounting:
        """Of the sensors whose place is known well enough to start from."""
        places, biases = self._places, self._linkage[0]["bias"]
        return Mounting(
            sensors={
                name: describe(places[segment], biases[segment])
                for segment, name in self._worn.items()
                if places[segment]["confirmed"] and places[segment]["zero_std"] < AGREEING_STD
            }
        )

    def declare_zero(self) -> None:
        if restless := [name for segment, name in self._worn.items() if not self._motion.still[segment]]:
            raise InputError(f"{', '.join(restless)}: moving or silent. Stand still for a second, and ask again.")
        orientations = self._linkage[0]["orientation"]
        for segment in self._worn:
            place, up = self._places[segment], orientations[segment, 2]
            place["given_up"], place["given_std"], place["declared"] = up, DECLARED_STD, 1
            place["revision"] += 1
        for joint, (above, below) in enumerate(zip(PROXIMAL, DISTAL, strict=True)):
            if self._linkage[0]["joined"][joint] and self._places["known"][[above, below]].all():
                (ax, ay, _), (bx, by, _) = (orientations[end] @ self._places[end]["left"] for end in (above, below))
                self._places[below]["twist_zero"] = np.arctan2(ax * by - ay * bx, ax * bx + ay * by)


def _motion_in_one_record() -> tuple[Motion, Record]:
    """One record is quicker to hand to compiled code than each array on its own."""
    arrays = asdict(Motion(np.zeros(SEGMENT_COUNT, np.int64)))
    fields = [(name, np.uint8 if array.dtype == bool else array.dtype, array.shape) for name, array in arrays.items()]
    report = np.zeros(1, np.dtype(fields, align=True))
    for name, array in arrays.items():
        report[name][0] = array
    return Motion(**{name: report[name][0].view(array.dtype) for name, array in arrays.items()}), report
