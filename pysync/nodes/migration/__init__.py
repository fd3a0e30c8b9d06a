"""Carries a node's memory across an edit of its code."""
