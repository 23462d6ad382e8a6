"""Stepping the plant: one general loop, the dispatch rules that it runs, and two accelerators.

Start with `loop.py`. `runs.py` and `lane_steps.py` only make some sweeps faster.
"""
