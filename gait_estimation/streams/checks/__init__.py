"""The checks of sensor health, a file for each family of faults."""
