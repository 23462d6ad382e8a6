"""Scoring a real plant from its meter log, and fitting the simulation to that log."""
