"""Synthetic signals and weather for trying hescore. They are always labelled as synthetic."""
