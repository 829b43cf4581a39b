"""Bags, tables and vendors' exports, to and from samples."""

from gait_estimation.recordings.opening import open_recording
from gait_estimation.recordings.recording import Recording
from gait_estimation.recordings.table_writer import TableWriter

__all__ = ["Recording", "TableWriter", "open_recording"]
