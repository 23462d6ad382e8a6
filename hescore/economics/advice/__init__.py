"""The recommendation: the best of not regulating, the best flat bid and a planned offer."""
