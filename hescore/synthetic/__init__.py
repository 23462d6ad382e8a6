"""Synthetic signals for trying hescore without data. They are always labelled as synthetic."""
