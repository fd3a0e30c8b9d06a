"""What the checker knows at one point of a function: its names, its variables, and where to report errors."""
