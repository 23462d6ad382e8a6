"""Finding the best bid, what limits it, and how certain it is."""
