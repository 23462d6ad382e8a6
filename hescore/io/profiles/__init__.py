"""Read an availability profile from tables."""

from hescore.io.profiles.reader import load_profile, read_profile

__all__ = ["load_profile", "read_profile"]
