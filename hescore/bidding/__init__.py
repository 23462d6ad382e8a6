"""From sweeps to the bid, and how sure it is."""
