"""Runs pysync programs: the window, the renderer, reloading, replay and the command line."""
