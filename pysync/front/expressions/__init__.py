"""The rules for expressions other than calls."""
