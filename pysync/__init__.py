"""Interactive graphics, games and simulations in plain Python."""

import importlib as _importlib

__version__ = "0.1.0"
__all__ = []

for _name in ("errors", "values", "front.forms", "cpu", "library", "signals", "scene", "upward", "process"):
    try:
        _module = _importlib.import_module(f"pysync.{_name}")
    except ModuleNotFoundError as _error:
        if _error.name != f"pysync.{_name}":
            raise
        continue
    for _public in getattr(_module, "__all__", ()):
        globals()[_public] = getattr(_module, _public)
        __all__.append(_public)
