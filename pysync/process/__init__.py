"""Processes: the functions that users call (`forms`), their stored state (`table`), and their compiler (`lower`)."""
