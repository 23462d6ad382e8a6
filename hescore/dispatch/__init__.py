"""How the plant shares the signal among its assets."""
