"""One error-state Kalman filter over all segments. It works in the sensors' own axes, and so needs no mounting."""
