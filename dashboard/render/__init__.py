"""The descriptions of `hescore.figures`, rendered for the browser."""
