"""Reports the files that this process reads and writes, through an audit hook, so that the runtime can watch them.

This is in `pysync` and not in `runtime`, because a script reads its files before `app.run()` imports the runtime.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any, Literal, NamedTuple

Kind = Literal["read", "list", "write", "chdir", "spawn"]

_MAX_EARLY_ACCESSES = 5_000  # a script that never calls `app.run()` must not fill the memory
_KINDS: dict[str, Kind] = {
    "open": "read",
    "os.listdir": "list",
    "os.scandir": "list",
    "os.chdir": "chdir",
    **dict.fromkeys(("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.truncate"), "write"),
    **dict.fromkeys(("subprocess.Popen", "os.system"), "spawn"),
}
# These raise no audit event, so `reporting_missing_files` wraps them.
_EXISTENCE_TESTS = (
    *((os.path, name) for name in ("exists", "isfile", "isdir")),
    *((Path, name) for name in ("exists", "is_file", "is_dir")),
)


class Access(NamedTuple):
    """One access to a file or a folder."""

    kind: Kind
    path: str
    callers: tuple[str, ...]  # the file of each function on the stack, from the innermost to a module's top level


_listeners: list[Callable[[Access], None]] = []
_early: dict[Access, None] = {}


def listen(listener: Callable[[Access], None]) -> None:
    """Sends every later access to `listener`, which replaces any earlier listener."""
    is_first = not _listeners
    _listeners[:] = [listener]
    if is_first:
        sys.addaudithook(_audit)


def is_finding_main() -> bool:
    """Whether `python -m` is still importing the packages around its module."""
    return sys.argv[:1] == ["-m"]


def listen_early() -> None:
    """If Python is running a script, which may later call `app.run()`, starts to keep accesses for `take_early`."""
    if is_finding_main() or hasattr(sys.modules.get("__main__"), "__file__"):
        listen(_keep_early)


def take_early() -> list[Access]:
    """Returns and forgets the accesses that the script has made since it imported pysync, in order."""
    accesses = list(_early)
    _early.clear()
    return accesses


@contextlib.contextmanager
def reporting_missing_files() -> Iterator[None]:
    """In the body, a test such as `os.path.exists` that finds no file is reported as a read."""
    originals = [(owner, name, getattr(owner, name)) for owner, name in _EXISTENCE_TESTS]
    for owner, name, test in originals:
        setattr(owner, name, _reporting(test))
    try:
        yield
    finally:
        for owner, name, test in originals:
            setattr(owner, name, test)


def _reporting(test: Callable[..., bool]) -> Callable[..., bool]:
    @functools.wraps(test)
    def reporting_test(path: Any, *arguments: Any, **options: Any) -> bool:
        found = test(path, *arguments, **options)
        if not found:
            _report("read", path)
        return found

    return reporting_test


def _keep_early(access: Access) -> None:
    if len(_early) < _MAX_EARLY_ACCESSES:
        _early[access] = None


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _KINDS:
        return
    if event == "open":
        path, _, flags = arguments
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            _report("read", path)
        if flags & (os.O_WRONLY | os.O_RDWR):
            _report("write", path)
    elif _KINDS[event] == "spawn":
        _report("spawn", "")
    else:
        for path in arguments[: 2 if event == "os.rename" else 1]:
            _report(_KINDS[event], "." if path is None else path)


def _report(kind: Kind, path: Any) -> None:
    """Tells the listener of an access. Skips file descriptors, invalid paths, and `import`'s search for a module."""
    callers = []
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        code = frame.f_code
        if code.co_name == "_find_and_load":
            return
        if code.co_filename != __file__:
            callers.append(code.co_filename)
        frame = None if code.co_name == "<module>" else frame.f_back
    # An exception here would come out of the user's own call.
    with contextlib.suppress(TypeError, ValueError, OSError):
        _listeners[0](Access(kind, os.path.abspath(os.fsdecode(path)), tuple(callers)))
