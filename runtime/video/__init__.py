"""Videos of a run: GIF, and MP4 through the `video` extra."""

from runtime.video.video import SUFFIXES, Video

__all__ = ["SUFFIXES", "Video"]
