"""One description of a figure or table, rendered for the browser or for a file."""
