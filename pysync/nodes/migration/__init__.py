"""Carries a node's memory across an edit of its code: `cells` matches it by name, and the others convert it."""
