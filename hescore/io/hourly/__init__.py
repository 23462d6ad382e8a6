"""Code that the profile and price readers share, for tables whose rows are intervals of time."""
