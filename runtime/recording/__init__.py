"""Recordings: JSON Lines, a header and then one line a frame. They hold data only."""

from runtime.recording.reader import Recording, read_recording
from runtime.recording.writer import Recorder

__all__ = ["Recorder", "Recording", "read_recording"]
