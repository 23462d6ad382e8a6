"""From tables to an availability profile."""
