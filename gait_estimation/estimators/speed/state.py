"""What is held for each IMU that measures strides, and how far its signals are trusted."""

from typing import NamedTuple

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.segments import FOOT, SHANK
from gait_estimation.estimators.speed.strapdown import RECKONER


class Limb(NamedTuple):
    """What differs between a foot and a shank. Noises are densities: a standard deviation after one second."""

    lever: float  # of the wearer's height: how far above its pivot a sensor is first taken to sit
    lever_along: float  # of that lever: the doubt about its length
    lever_aside: float  # and about its direction
    smoothing_s: float  # of the signals that tell rest from motion
    rest_rate: float  # rad/s; a limb whose pivot rests turns more slowly
    rest_acc: float  # m/s²; and its pivot accelerates less
    block_s: float  # a rest is averaged over this time; on a shank, one period of the soft tissue's wobble
    close_s: float  # a stride is closed after this much rest, at the latest
    gyr_per_roughness: float  # √s; what falls between samples
    acc_per_roughness: float  # √s, at a roughness of 1 g
    rest_per_rate: float  # m √s; the pivot of a limb that turns is not quite at rest
    rest_per_miss: float  # √s; nor is one that seems to move
    length_floor: float  # of a stride's length: errors that no rest reveals, such as the accelerometer's scale


FOOT_LIMB = Limb(0.03, 0.3, 0.5, 0.02, 1.0, 1.5, 0.04, 0.15, 0.02, 0.01, 0.01, 0.05, 0.01)
SHANK_LIMB = Limb(0.13, 0.4, 0.15, 0.03, 2.2, 2.0, 0.11, 0.3, 0.006, 0.02, 0.005, 0.11, 0.035)

STRIDE = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("length", "f8"),
        ("length_std", "f8"),
        ("rise", "f8"),
        ("rise_std", "f8"),
        ("turn", "f8"),  # rad, to the left
        ("status", "u1"),
    ],
    align=True,
)

STRIDER = np.dtype(
    [
        ("body", RECKONER),
        ("limb", [(name, "f8") for name in Limb._fields]),
        ("stride", STRIDE),  # the latest
        ("row", "i8"),  # in a Frame
        ("on_shank", "?"),
        ("heard", "?"),  # the last frame had a usable reading
        ("assumed", "?"),  # lever and biases have their first values
        ("proven", "?"),  # and have since given a sound stride
        ("tracking", "?"),
        ("swinging", "?"),  # from lifting until the stride is closed
        ("lost", "?"),  # this stride's rest was far from where it was expected
        ("smooth_acc", "f8", 3),
        ("smooth_gyr", "f8", 3),
        ("pivot_velocity", "f8", (2, 3)),  # smoothed once and twice
        ("rate", "f8"),  # rad/s, smoothed; of a shank, without its turning about the vertical
        ("speed", "f8"),  # m/s, of the pivot
        ("acceleration", "f8"),  # m/s², of the pivot
        ("harshness", "f8"),  # learnt factor on the noise of rough signals; large where impacts are aliased
        ("impact", "f8", 3),  # that noise's variance in this stride: its sum, times its age, times its age squared
        ("unexplained", "f8"),  # m/s; of the velocity that was left at this stride's landing
        ("gyr_doubt", "f8"),  # rad, by which the gyroscope may have erred in this stride
        ("peak_speed", "f8"),
        ("swung", "f8"),  # rad that the shank has swung its ankle ahead
        ("period", "f8"),  # s; how long this stride seems to take
        ("patience", "f8"),  # s after a landing; a leg that has not lifted by then stands
        ("quiet_for", "f8"),
        ("block_for", "f8"),
        ("rested_for", "f8"),
        ("rested_at", "f8"),
        ("lifted_at", "f8"),
        ("swung_at", "f8"),
        ("landed_at", "f8"),
        ("started_at", "f8"),  # the landing before; NaN if there was none
    ],
    align=True,
)


def new_striders(rows: list[int], height_m: float) -> Record:
    """One for each of these feet and shanks."""
    striders = np.zeros(len(rows), STRIDER)
    for strider, row in zip(striders, rows, strict=True):
        limb = FOOT_LIMB if row in FOOT else SHANK_LIMB
        strider["limb"] = tuple(limb._replace(lever=limb.lever * height_m))
        strider["row"], strider["on_shank"] = row, row in SHANK
    return striders
