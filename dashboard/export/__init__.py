"""Figures, tables and the whole study as files, made with no browser and no network."""
