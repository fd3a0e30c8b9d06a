"""The rules for the statements of imperative code, and for whole functions."""
