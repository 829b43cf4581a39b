"""Methods for gait events, by the names that users give."""

from gait_estimation.estimators.method import EventMethod

METHODS: dict[str, type[EventMethod]] = {}
