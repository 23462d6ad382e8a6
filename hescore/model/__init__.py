"""Frozen, validated values: what the rest of the library computes with."""
