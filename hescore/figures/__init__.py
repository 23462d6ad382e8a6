"""Descriptions of charts and tables, and the code that turns them into files.

This package imports nothing itself, so Matplotlib is loaded only when a picture is drawn.
"""
