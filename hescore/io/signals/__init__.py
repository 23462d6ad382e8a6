"""From tables to a signal."""
