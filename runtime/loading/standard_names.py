"""Decides whether `import calendar` means the app's own `calendar.py` or Python's module, when both exist.

It means the app's file, as it would under `python app.py`, even though pysync has imported Python's module already.
A file that the app does not import hides no module that is already loaded, so a stray `string.py` breaks no library.
"""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

from pysync.shadowing import standard_names_in
from runtime.tracebacks import is_users_file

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


@contextlib.contextmanager
def app_files_first(folders: list[str], imported: Callable[[], set[str]]) -> Iterator[None]:
    """In the body, Python forgets each standard module that a file in the folders hides and that the app imports.

    `imported` gives the names that the app's module imports. It is called only if some file hides a module.
    """
    hidden = {name for folder in folders for name in standard_names_in(folder)} - _ALWAYS_STANDARD
    loaded = {name for name in hidden & sys.modules.keys() if not _is_the_apps(name)}
    set_aside = {name: sys.modules.pop(name) for name in loaded & imported()} if loaded else {}
    try:
        yield
    finally:
        for name, module in set_aside.items():
            sys.modules.setdefault(name, module)


def _is_the_apps(name: str) -> bool:
    return is_users_file(getattr(sys.modules[name], "__file__", None) or os.__file__)
