"""From tables to an availability profile."""

from hescore.io.profiles.reader import load_profile, read_profile

__all__ = ["load_profile", "read_profile"]
