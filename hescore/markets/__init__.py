"""One file a market, and its score rules. Nothing outside tests which market or rule it has."""
