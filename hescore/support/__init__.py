"""General tools that know nothing about regulation."""
