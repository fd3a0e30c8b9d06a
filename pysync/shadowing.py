"""Lets pysync be imported beside a user's `random.py` or `queue.py`, which would hide Python's module of that name."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def standard_modules_first() -> Iterator[None]:
    """In the body, imports find Python's modules. Afterwards, the user's imports find the user's files again."""
    hidden = standard_names_in(sys.path[0]) if sys.path else set()
    if not hidden:
        yield
        return
    path, imported = sys.path, {name: sys.modules[name] for name in hidden & sys.modules.keys()}
    for name, module in imported.items():
        own = os.path.join(os.path.abspath(path[0]), name)
        if getattr(module, "__file__", None) in (f"{own}.py", os.path.join(own, "__init__.py")):
            del sys.modules[name]  # the user's own, which is put back below
    sys.path = [*path[1:], path[0]]
    try:
        yield
    finally:
        sys.path = path
        for name in hidden:
            sys.modules.pop(name, None)
        sys.modules.update(imported)


def standard_names_in(folder: str) -> set[str]:
    """The names of standard modules that files in the folder have, unless it is the standard library itself."""
    try:
        files = [] if folder == os.path.dirname(os.__file__) else os.listdir(folder or ".")
    except OSError:
        return set()
    names = {file.removesuffix(".py") for file in files} & sys.stdlib_module_names
    return {
        name for name in names if f"{name}.py" in files or os.path.isfile(os.path.join(folder, name, "__init__.py"))
    }
