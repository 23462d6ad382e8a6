"""The server's routes. Those under ``/_`` are internal, and may change."""
