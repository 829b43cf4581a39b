"""Methods for gait events, by the names that users give."""

from gait_estimation.estimators.events.auto import AutoEvents
from gait_estimation.estimators.events.insole import InsoleEvents
from gait_estimation.estimators.events.shank_angle import ShankAngleEvents
from gait_estimation.estimators.method import EventMethod

METHODS: dict[str, type[EventMethod]] = {
    "auto": AutoEvents,
    "shank-angle": ShankAngleEvents,
    "insole": InsoleEvents,
}
