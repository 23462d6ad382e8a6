"""One description of a figure or table, and its renderers for files. Imported only when used."""
