"""Estimates against references: figures, limits and the report."""
