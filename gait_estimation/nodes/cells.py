"""An insole's cells as a point cloud."""

import array
import math
import sys
from collections.abc import Iterable

from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from gait_estimation.body.figure import LEFTWARD, sole_point

try:
    from sensor_msgs_py.point_cloud2 import create_cloud
except ImportError:  # ROS's wheels lack it
    create_cloud = None

FIELDS = [
    PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
    for index, name in enumerate(("x", "y", "z", "intensity"))
]
POINT_BYTES = 4 * len(FIELDS)
ROWS = 8  # at most, from heel to toes
BESIDE = 1.3  # widths of the foot: under it, the cells would be hidden
LARGEST = 1e38  # that a float32 holds


def cell_cloud(header: Header, cells: Iterable[float], side: int, height_m: float) -> PointCloud2:
    """In the foot's frame. The message has no places, so the cells are laid out evenly, heel first."""
    values = [float(cell) for cell in cells]
    columns = max(math.ceil(len(values) / ROWS), 1)
    rows, points = math.ceil(len(values) / columns), []
    for index, value in enumerate(values):
        row, column = divmod(index, columns)
        place = sole_point((row + 0.5) / rows - 0.5, (column + 0.5) / columns - 0.5 + BESIDE * LEFTWARD[side])
        if abs(value) < LARGEST:
            points.append((*(share * height_m for share in place), value))
    if create_cloud and points:
        return create_cloud(header, FIELDS, points)
    return PointCloud2(
        header=header,
        height=1,
        width=len(points),
        fields=FIELDS,
        is_bigendian=sys.byteorder == "big",
        point_step=POINT_BYTES,
        row_step=POINT_BYTES * len(points),
        data=array.array("B", array.array("f", (number for point in points for number in point)).tobytes()),
    )
