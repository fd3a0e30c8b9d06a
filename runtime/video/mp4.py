"""Writes H.264 in MP4 by piping frames to the ffmpeg that the `video` extra brings."""

from __future__ import annotations

import contextlib
import os
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pysync.errors import Diagnostic, PysyncError
from runtime.files import is_closed_pipe


class Mp4Encoder:
    """Encodes an MP4 in an ffmpeg process, which ends when its input does and so cannot outlive the app."""

    RATE = 60

    def __init__(self, path: Path) -> None:
        try:
            import imageio_ffmpeg  # noqa: PLC0415 (an optional extra)

            self._program: str = imageio_ffmpeg.get_ffmpeg_exe()
        except (ImportError, RuntimeError):
            hint = "run `pip install imageio-ffmpeg`, or write a .gif"
            raise PysyncError(Diagnostic("MP4 needs pysync's `video` extra", help=hint)) from None
        self._path = path
        self._ffmpeg: subprocess.Popen[bytes] | None = None

    def add(self, picture: NDArray[np.uint8], repeat: int) -> None:
        """Adds an RGB picture that lasts for `repeat` frames."""
        self._ffmpeg = self._ffmpeg or self._start(picture.shape[1], picture.shape[0])
        assert self._ffmpeg.stdin is not None
        try:
            self._ffmpeg.stdin.writelines([picture.tobytes()] * repeat)
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            self.close()

    def close(self) -> None:
        """Finishes the file."""
        assert self._ffmpeg is not None
        messages = b""
        with contextlib.suppress(ValueError):  # closed once already, by `add`
            _, messages = self._ffmpeg.communicate()
        if self._ffmpeg.returncode:
            cause = messages.decode(errors="replace")
            raise PysyncError(Diagnostic("ffmpeg could not write the video", notes=(cause,)))

    def _start(self, width: int, height: int) -> subprocess.Popen[bytes]:
        source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-r", str(self.RATE), "-i", "-"]
        # Players want 4:2:0, which needs even sides.
        coding = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-c:v", "libx264", "-crf", "18", "-pix_fmt", "yuv420p"]
        return subprocess.Popen(
            [self._program, "-y", "-loglevel", "error", *source, *coding, f"file:{self._path}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=os.name == "posix",  # so that Ctrl-C does not stop ffmpeg before the video is finished
        )
