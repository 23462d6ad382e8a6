"""Writes figures, tables and the whole study as files, without a browser or a network."""
