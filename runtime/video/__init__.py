"""Videos of a run: GIF, and MP4 through the `video` extra. Start at `video`."""
