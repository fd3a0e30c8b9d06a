"""Decides whether `import calendar` means the app's own `calendar.py` or Python's module, when both exist.

It means the app's file, as it would under `python app.py`, even though pysync has imported Python's module already.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterable, Iterator

from pysync.shadowing import standard_names_in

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
def app_files_first(folders: Iterable[str], script: str) -> Iterator[None]:
    """In the body, Python forgets the standard modules that files in the folders hide, apart from the script itself."""
    hidden = {name for folder in folders for name in standard_names_in(folder)} - _ALWAYS_STANDARD - {script}
    set_aside = {name: sys.modules.pop(name) for name in hidden & sys.modules.keys()}
    try:
        yield
    finally:
        for name, module in set_aside.items():
            sys.modules.setdefault(name, module)
