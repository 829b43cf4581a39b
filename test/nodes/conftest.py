import os
from pathlib import Path

import pytest
from isolation import isolate


@pytest.fixture(scope="session")
def dds():
    """ROS, started in a network namespace of this process's own."""
    pytest.importorskip("rclpy", reason="needs ROS 2: install the [ros] extra, or source an installation")
    from gait_estimation.nodes.spinning import ros

    try:
        isolate()
    except OSError as error:
        pytest.skip(f"starts DDS, and may not make a network namespace for it ({error.strerror}): try `unshare -r`")
    checkout = str(Path(__file__).parents[2])
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (checkout, os.environ.get("PYTHONPATH"))))
    with ros():
        yield
