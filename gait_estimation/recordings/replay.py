"""Runs a recording through a pipeline."""

from collections.abc import Iterator

from gait_estimation.body.estimates import Estimates
from gait_estimation.pipeline import Pipeline
from gait_estimation.recordings.recording import Recording


def replay(recording: Recording, pipeline: Pipeline) -> Iterator[Estimates]:
    """The estimates of every frame of the recording, as the live system would have given them."""
    push = pipeline.push
    for sample in recording.samples():
        if estimates := push(sample):
            yield from estimates
    yield from pipeline.flush()
