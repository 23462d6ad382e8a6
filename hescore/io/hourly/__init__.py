"""What the readers of profiles and of prices share: tables whose rows are intervals of time."""
