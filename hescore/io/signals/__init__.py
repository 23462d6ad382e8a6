"""Read a regulation signal or grid frequency from tables."""
