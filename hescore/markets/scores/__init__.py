"""A window's score, by the paper's rule or PJM's."""
