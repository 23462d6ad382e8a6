"""A plant on a signal: its settings, its sweeps and its replay."""
