"""Pure functions from a result to the description of a chart or table."""
