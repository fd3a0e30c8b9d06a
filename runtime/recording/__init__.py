"""Reads and writes recordings of an app's input. They are JSON Lines, data only: a header, then a line a frame."""

from runtime.recording.reader import Recording, read_recording
from runtime.recording.writer import Recorder

__all__ = ["Recorder", "Recording", "read_recording"]
