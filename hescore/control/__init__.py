"""The real-time controllers: as plain Python, and compiled for sweeps."""
