"""Runs a compiled node on the CPU: generates its Python module, lays out its memory, and steps it."""
