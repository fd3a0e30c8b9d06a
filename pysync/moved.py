"""Keeps the old names of classes and functions that have moved, because users' pickles name them."""

from __future__ import annotations

import importlib
import sys

# From the name in a released pickle to the module that has its contents now.
_MODULES = {
    "pysync.cpu.instance": "pysync.nodes.instance",
    "pysync.cpu.snapshot": "pysync.nodes.snapshot",
}


def keep_old_names() -> None:
    """Lets `pickle` import each old name."""
    for old, new in _MODULES.items():
        sys.modules[old] = importlib.import_module(new)
