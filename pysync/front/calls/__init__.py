"""The rules for calls: of functions, classes and methods."""
