"""The datasets that the user has imported."""
