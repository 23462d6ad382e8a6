"""Parse dates and times, handle time zones, and put samples on evenly spaced steps."""
