"""Reads image, mesh and font files, and caches their decoded content until they change."""

from __future__ import annotations

import functools
import os
import stat
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pysync.errors import Diagnostic, PysyncError, did_you_mean, short_path

Content = TypeVar("Content")


def unreadable(kind: str, path: str, cause: str, help: str | None = None) -> PysyncError:
    """The error for a file that is missing or damaged."""
    return PysyncError(Diagnostic(f"cannot read the {kind} {short_path(path)}: {cause}", help=help))


def read_bytes(kind: str, path: str) -> bytes:
    """The content of a regular file, which must not be empty. `kind`, such as "image", is for errors."""
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise unreadable(kind, path, "it is not a file")
        with open(path, "rb") as stream:
            data = stream.read()
    except FileNotFoundError:
        folder, name = os.path.split(path)
        hint = did_you_mean(name, os.listdir(folder) if os.access(folder, os.R_OK) else ())
        hint = hint or "a relative path starts from the folder of the file that it is written in"
        raise unreadable(kind, path, "there is no such file", hint) from None
    except (OSError, ValueError) as error:
        raise unreadable(kind, path, str(getattr(error, "strerror", error)).lower()) from None
    if not data:
        raise unreadable(kind, path, "the file is empty")
    return data


def version_of(path: str) -> tuple[int, ...] | None:
    """A stamp that changes whenever the file is saved. None if the file is missing."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def content_of(path: str, decode: Callable[[str], Content]) -> Content:
    """`decode(path)`, which is not called again for a file that was read lately and has not changed."""
    return cast(Content, _decoded(path, decode, version_of(path)))


@functools.lru_cache(maxsize=16)
def _decoded(path: str, decode: Callable[[str], Any], version: object) -> Any:
    return decode(path)
