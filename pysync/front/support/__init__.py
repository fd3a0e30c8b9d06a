"""Operators and built-ins written in plain Python, which the front end compiles like a user's functions."""
