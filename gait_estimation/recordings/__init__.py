"""Bags, tables and vendors' exports, to and from samples."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gait_estimation.recordings.bags.bag_writer import BagWriter
    from gait_estimation.recordings.opening import open_recording
    from gait_estimation.recordings.recording import Recording
    from gait_estimation.recordings.table_writer import TableWriter

__all__ = ["BagWriter", "Recording", "TableWriter", "open_recording"]

_HOMES = {
    "BagWriter": "bags.bag_writer",
    "Recording": "recording",
    "TableWriter": "table_writer",
    "open_recording": "opening",
}


def __getattr__(name: str) -> Any:
    # Imported on demand, so that nodes and `gait --help` do not pay for the bag libraries.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
