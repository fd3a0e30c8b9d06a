"""How values lie in memory: rows of 8-byte words, and the ways between those and Python values."""
