"""Runs an app in a window while it is edited: reloading, background compiling and time travel. See `loop` first."""
