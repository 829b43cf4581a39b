"""Drivers and estimators for a rig: ros2 launch gait_estimation live.launch.py rig:=my_rig.yaml"""

from gait_estimation.nodes.graph import LIVE_ARGUMENTS
from gait_estimation.nodes.launching import launch_description


def generate_launch_description():
    return launch_description(LIVE_ARGUMENTS)
