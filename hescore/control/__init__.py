"""The real-time controllers, in plain Python and as compiled kernels for sweeps."""
