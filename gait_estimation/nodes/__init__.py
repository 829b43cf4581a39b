"""The ROS shell around the core: convert, call, publish. Importing this package needs no ROS."""
