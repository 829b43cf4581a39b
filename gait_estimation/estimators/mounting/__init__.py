"""Finds, while the wearer walks, how each sensor sits on its segment."""
