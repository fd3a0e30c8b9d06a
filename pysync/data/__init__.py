"""How values are laid out in memory, as rows of 8-byte words, and their conversion from and to Python and NumPy."""
