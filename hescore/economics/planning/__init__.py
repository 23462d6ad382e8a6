"""Planning an offer together with energy."""
