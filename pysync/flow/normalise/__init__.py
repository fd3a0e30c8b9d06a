"""Flattens a node's nested blocks and stream operators into a list of guarded rules."""
