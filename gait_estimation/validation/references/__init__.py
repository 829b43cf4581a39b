"""Finds the references of each recording, and reads them."""

import json
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from gait_estimation.body.errors import InputError
from gait_estimation.body.segments import ANGLE_NAMES
from gait_estimation.body.text import encoding_of, shown
from gait_estimation.recordings.bags.bag import bag_files
from gait_estimation.recordings.opensim import model_named, read_mot
from gait_estimation.recordings.recording import recording_name
from gait_estimation.validation.references.joint_states import read_joint_states
from gait_estimation.validation.references.names import angles_of
from gait_estimation.validation.references.reference import Reading, Reference
from gait_estimation.validation.references.tables import read_table

MOTION_SUFFIXES = (".mot", ".sto")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz")
MAX_INFO_BYTES = 2**20


def trial_name(path: Path) -> str:
    """`walk` for `walk.csv`, `walk.mot` and `walk/signals.csv.gz`."""
    name = recording_name(path.with_suffix("") if path.suffix.lower() in MOTION_SUFFIXES else path)
    return recording_name(path.absolute().parent) if name == "signals" else name


def references_of(recording: Path, recordings: Sequence[Path], given: Sequence[Path]) -> list[Path]:
    """Several recordings are paired with references by name, or else in order. A folder may hold its own."""
    if not given:
        return [recording] if _own_files(recording) else []
    if recording in given and len(recordings) > 1:
        return [recording]
    name = trial_name(recording)
    collections = [path for path in given if path.is_dir() and not _own_files(path) and not bag_files(path)]
    single = [path for path in given if path not in collections]
    inside = [path for folder in collections for path in sorted(folder.iterdir()) if trial_name(path) == name]
    inside = [path for path in inside if _own_files(path) or path.resolve() != recording.resolve()]
    if len(recordings) == 1:
        found = single + inside if inside or not collections else []
    elif (
        not collections
        and len(given) == len(recordings)
        and not {*map(trial_name, given)} & {*map(trial_name, recordings)}
    ):
        found = [given[recordings.index(recording)]]
    else:
        found = [path for path in single if trial_name(path) == name] + inside
    if not found:
        raise InputError(
            f"{recording}: no reference is named {shown(name)} or reference_*.csv in {', '.join(map(str, given))}. "
            "Name each reference as its recording, or give one --reference for each recording, in order."
        )
    return found


def read_references(paths: Sequence[Path], reading: Reading, legs: Collection[str]) -> Reference:
    """`legs` are the sides that wear sensors."""
    reference = Reference()
    for path in paths:
        if not path.is_dir() and not path.is_file():
            path.stat()
            raise InputError(f"{path}: is a pipe or a device. Save its content to a file first.")
        for file in _own_files(path) or [path]:
            reference.add(_read(file, reading, legs), file)
    for angle, text in reading.joints.items():
        if angle not in reference.angles:
            raise InputError(f"--joint {angle}={shown(text)}: matches no column or joint of the reference.")
    return reference


def _own_files(folder: Path) -> list[Path]:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    suffixes = (*TABLE_SUFFIXES, *MOTION_SUFFIXES)
    return [file for file in files if file.name.lower().startswith("reference") and file.suffix.lower() in suffixes]


def _read(path: Path, reading: Reading, legs: Collection[str]) -> Reference:
    if path.is_dir() or bag_files(path):
        return read_joint_states(path, reading, legs)
    if path.suffix.lower() in MOTION_SUFFIXES:
        motion = read_mot(path, model_named(reading.model) if reading.model else None)
        reference = angles_of(path, motion.times, {name: np.degrees(rad) for name, rad in motion.angles.items()})
        convention = f"{motion.model.convention} (from {motion.model.name})"
        reference.origins.append(f"{path}: {len(reference.angles)} angles; {convention}")
    else:
        reference = read_table(path, reading, legs)
    if (
        reference.angles
        and path.name.lower().startswith("reference")
        and (info := path.with_name("info.json")).is_file()
    ):
        reference.trusted_zeros = _trusted_zeros(info)
    return reference


def _trusted_zeros(path: Path) -> frozenset[str]:
    with open(path, "rb") as file:
        content = file.read(MAX_INFO_BYTES)
    try:
        listed = json.loads(content.decode(*encoding_of(content))).get("absolute", list(ANGLE_NAMES))
    except (ValueError, AttributeError, RecursionError):
        listed = None
    known = [*ANGLE_NAMES, *(name.partition("_")[2] for name in ANGLE_NAMES)]
    if not isinstance(listed, list) or any(name not in known for name in listed):
        raise InputError(f'{path}: list the angles whose zero can be trusted, as in {{"absolute": ["knee_flexion"]}}.')
    return frozenset(name for name in ANGLE_NAMES if name in listed or name.partition("_")[2] in listed)
