"""Text tables: our own, and those that sensors' software exports."""
