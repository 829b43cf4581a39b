"""What estimates are compared with: tables, OpenSim motions and joint states."""
