"""The rules for Python's built-in functions, and for the modules of its standard library that compile."""
