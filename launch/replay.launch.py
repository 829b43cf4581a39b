"""A recording through the estimators: ros2 launch gait_estimation replay.launch.py recording:=walk"""

from gait_estimation.nodes.graph import REPLAY_ARGUMENTS
from gait_estimation.nodes.launching import launch_description


def generate_launch_description():
    return launch_description(REPLAY_ARGUMENTS)
