"""Lets pysync be imported beside a user's `random.py` or `queue.py`, which would hide Python's module of that name."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def standard_modules_first() -> Iterator[None]:
    """In the body, imports find Python's modules. Afterwards, the user's imports find the user's files again."""
    hidden = _standard_names_in(sys.path[0]) - sys.modules.keys() if sys.path else set()
    if not hidden:
        yield
        return
    path = sys.path
    sys.path = [*path[1:], path[0]]
    try:
        yield
    finally:
        sys.path = path
        for name in hidden:
            sys.modules.pop(name, None)


def _standard_names_in(folder: str) -> set[str]:
    """The names of standard modules that files in the folder have, unless it is the standard library itself."""
    try:
        files = [] if folder == os.path.dirname(os.__file__) else os.listdir(folder or ".")
    except OSError:
        return set()
    return {file.removesuffix(".py") for file in files if file.endswith(".py")} & sys.stdlib_module_names
