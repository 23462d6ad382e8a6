"""From tables to prices."""
