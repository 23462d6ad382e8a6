"""Tools that know nothing of regulation."""
