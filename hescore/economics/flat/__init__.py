"""Finding the best flat bid: which assets regulate, around which basepoint, and how many MW."""
