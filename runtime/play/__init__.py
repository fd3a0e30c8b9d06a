"""Plays an app frame by frame, rewinds it and gives it new code, with or without a window. See `session` first."""
