"""Whole traces of a window: in real time, with foresight, and a bound on that."""
