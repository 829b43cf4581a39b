"""Forward kinematics from a URDF's text alone, as robot_state_publisher computes them."""

from xml.etree import ElementTree

import numpy as np
from scipy.spatial.transform import Rotation


def _numbers(joint, tag, key):
    return np.array(joint.find(tag).get(key, "0 0 0").split(), float)


def link_positions(urdf, joints, seen_from):
    """Each link's origin in the axes of the link `seen_from`. `joints` has a value for each joint that moves."""
    poses = {}
    for joint in ElementTree.fromstring(urdf).findall("joint"):
        position, turn = poses.setdefault(joint.find("parent").get("link"), (np.zeros(3), np.eye(3)))
        position = position + turn @ _numbers(joint, "origin", "xyz")
        turn = turn @ Rotation.from_euler("xyz", _numbers(joint, "origin", "rpy")).as_matrix()
        if joint.get("type") != "fixed":
            motion = _numbers(joint, "axis", "xyz") * joints[joint.get("name")]
            if joint.get("type") == "prismatic":
                position = position + turn @ motion
            else:
                turn = turn @ Rotation.from_rotvec(motion).as_matrix()
        poses[joint.find("child").get("link")] = position, turn
    origin, axes = poses[seen_from]
    return {link: (position - origin) @ axes for link, (position, _) in poses.items()}
