"""Simulation of a plant that follows a signal: its settings, sweeps over bids, and replays."""
