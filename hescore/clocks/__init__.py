"""From text to instants, and from instants to an even grid, for files and for Series."""
