"""Tracks which lists a function may change, so that lists behave as values."""
