"""Keeps frames coming while the system holds the event loop, as Windows and macOS do during a drag or a resize."""
