"""Runs a user's file and the modules that it imports, afresh for each version, and finds the app in it."""
