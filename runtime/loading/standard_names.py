"""Decides whether `import calendar` means the app's own `calendar.py` or Python's module, when both exist.

It means the app's file, as it would under `python app.py`, even though pysync has imported Python's module already.
A file that the app does not import hides no module that is already loaded, so a stray `string.py` breaks no library.
"""

from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder

# The exceptions. NumPy, numba and most libraries would break if an app's file took the place of one of these.
_ALWAYS_STANDARD = frozenset(
    """
    abc ast bisect builtins bz2 cmath codecs collections contextlib contextvars copy copyreg ctypes dataclasses datetime
    dis encodings enum errno fnmatch functools gc genericpath hashlib heapq importlib inspect io ipaddress itertools
    json keyword linecache lzma marshal math ntpath numbers opcode operator os pathlib pickle platform posix posixpath
    random re reprlib shutil signal site stat struct sys sysconfig tempfile textwrap threading time token tokenize
    traceback types typing unicodedata urllib warnings weakref zipimport zlib
    """.split()  # noqa: SIM905
)
_IMPORT = re.compile(r"(?m)(?:^|[;:])[ \t]*(?:from +(\w+)|import +([\w., ]+))")


@contextlib.contextmanager
def app_files_first(source: str, folders: list[str], script: str) -> Iterator[None]:
    """In the body, Python forgets each standard module that `source` imports and that a file in the folders hides."""
    imported = {name for match in _IMPORT.finditer(source) for name in re.findall(r"\w+", match[1] or match[2])}
    set_aside = {}
    for name in (imported & sys.stdlib_module_names & sys.modules.keys()) - _ALWAYS_STANDARD:
        own = PathFinder.find_spec(name, folders)
        if own and own.origin not in (None, script, getattr(sys.modules[name], "__file__", None)):
            set_aside[name] = sys.modules.pop(name)
    try:
        yield
    finally:
        for name, module in set_aside.items():
            sys.modules.setdefault(name, module)
