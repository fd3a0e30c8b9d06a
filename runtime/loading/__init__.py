"""Runs the user's file and its local imports, afresh for each version, and finds the app in it. See `loader` first."""
