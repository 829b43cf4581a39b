"""Bishop and Li's walking speed from two accelerometers on a shank."""
