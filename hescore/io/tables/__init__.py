"""From bytes to tables, with no knowledge of what the tables mean."""
