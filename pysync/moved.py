"""Keeps the old names of classes and functions that have moved, because users' pickles refer to them by name."""

from __future__ import annotations

import pkgutil
import sys

# From a module's name in an earlier release to its name today.
_MODULES = {
    "pysync.cpu.instance": "pysync.nodes.instance",
    "pysync.cpu.nodes": "pysync.nodes.decorator",
    "pysync.cpu.paths": "pysync.nodes.paths",
    "pysync.cpu.snapshot": "pysync.nodes.snapshot",
    "pysync.front.forms": "pysync.language.forms",
    "pysync.front.source": "pysync.language.source",
    "pysync.scene.blob": "pysync.scene.assets.blob",
    "pysync.scene.geometry": "pysync.scene.assets.geometry",
}
# The same for a class or function that was renamed, or that left a module which still exists.
_MEMBERS = {
    "pysync.scene.text:Block": "pysync.scene.text:Paragraph",
    "pysync.upward:Player": "pysync.player:Player",
    "pysync.upward:render": "pysync.player:render",
}


def keep_old_names() -> None:
    """Lets `pickle` find each class and function under its old name."""
    for old, new in _MODULES.items():
        sys.modules[old] = pkgutil.resolve_name(f"{new}:")
    for old, new in _MEMBERS.items():
        module, _, name = old.partition(":")
        setattr(sys.modules[module], name, pkgutil.resolve_name(new))
