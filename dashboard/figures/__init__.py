"""Pure functions from results to descriptions of figures and tables."""
