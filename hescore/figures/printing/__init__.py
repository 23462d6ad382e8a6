"""A chart drawn by Matplotlib, at the size at which it will be printed."""
