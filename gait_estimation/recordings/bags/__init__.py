"""rosbag2 and ROS 1 bags.

We walk the containers ourselves, because the libraries need the index at the end of a file, which a recorder that
was killed never wrote.
"""
