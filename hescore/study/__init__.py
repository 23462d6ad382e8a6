"""Every input of a study as one value, and its file."""
