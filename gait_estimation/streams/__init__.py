"""Device clocks, the synchroniser and sensor health."""
