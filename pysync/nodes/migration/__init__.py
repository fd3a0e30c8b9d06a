"""Carries a node's memory across an edit of its code: `state` matches its parts, and `values` converts each."""
