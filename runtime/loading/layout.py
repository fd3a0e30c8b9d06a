"""Works out whether a file is a script or a module of a package, and where its imports are found.

A file is a module only if its imports need that. So a script stays a script, even beside an `__init__.py`.
"""

from __future__ import annotations

import ast
import functools
import os
import re
import sys
import warnings
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import NamedTuple

from pysync.paths import is_same_path
from pysync.upward import SIBLINGS
from runtime.files import read_or_none

_RESERVED = frozenset(("pysync", *SIBLINGS, *sys.stdlib_module_names))


class Layout(NamedTuple):
    """Where a file's imports come from."""

    folder: str  # the file's own
    packages: tuple[str, ...] = ()  # the folders of the packages that it is a module of, outermost first
    root: str | None = None  # the folder that holds the outermost package around it, even if it runs as a script

    @property
    def leading(self) -> list[str]:
        """What goes before Python's own path while the file loads, as with `python FILE` or `python -m`."""
        if not self.packages:
            return [self.folder]
        return [self.root] if self.root and _is_regular(self.packages[0]) else []

    @property
    def entries(self) -> list[str]:
        """All the folders that top-level modules are found in."""
        return list(dict.fromkeys(filter(None, [*self.leading, self.folder, self.root])))


class _Import(NamedTuple):
    level: int  # the number of leading dots
    module: tuple[str, ...]
    names: tuple[str, ...]  # after `from module import`
    is_optional: bool  # whether the file is ready to do without it, as one is that also runs as a script


def layout_of(file: str) -> Layout:
    """The layout that the file's imports ask for, as it is saved now."""
    folder, text = os.path.dirname(file), read_or_none(file) or b""
    ancestors = [str(parent) for parent in Path(file).parents if parent.name]
    is_regular = _is_regular(folder) and bool(ancestors)
    if not is_regular and not _may_import_from(ancestors, text):
        return Layout(folder)
    imports = [each for each in _imports_in(text) if not each.is_optional]
    is_module = (is_regular and _needs_package_name(text)) or any(
        each.level or _named_ancestor(each, file, ancestors) for each in imports
    )
    if not is_module or not ancestors:
        return Layout(folder, (), os.path.dirname(ancestors[_climb(ancestors, 0)]) if is_regular else None)
    packages = ancestors[: _depth_needed(file, ancestors) + 1][::-1]
    return Layout(folder, tuple(packages), os.path.dirname(packages[0]))


def layout_in(package: str, file: str) -> Layout:
    """The layout of a file that Python has imported as a module of that package."""
    packages = [str(parent) for parent in Path(file).parents][: package.count(".") + 1][::-1]
    return Layout(os.path.dirname(file), tuple(packages), os.path.dirname(packages[0]))


def package_name(layout: Layout) -> str:
    """The dotted name of the file's package. If the outermost's name is another module's, `_app` is added to it."""
    top, *inner = (os.path.basename(folder).replace(".", "_") for folder in layout.packages)
    folder = layout.packages[0]
    if top in sys.modules:
        is_free = _is_at(getattr(sys.modules[top], "__spec__", None), folder)
    else:
        is_free = _is_regular(folder) or _rival(top, folder, layout.folder) is None
    return ".".join([top if is_free and top not in _RESERVED else f"{top}_app", *inner])


def _depth_needed(file: str, ancestors: list[str]) -> int:
    """The index of the outermost ancestor that the file imports from, directly or through other modules."""
    depth, is_named = 0, False
    files = [file]
    for current in files:
        reached = [os.path.join(folder, "__init__.py") for folder in ancestors[: depth + 1]]
        for each in _imports_in(read_or_none(current) or b""):
            parents = [str(parent) for parent in Path(current).parents]
            if 0 < each.level <= len(parents):
                base, module = parents[each.level - 1], each.module
            elif named := _named_ancestor(each, file, ancestors):
                base, module, is_named = named, each.module[1:], True
            else:
                continue
            depth = max(depth, ancestors.index(base)) if base in ancestors else depth
            reached += _files_of(base, module, each.names)
        files += [path for path in dict.fromkeys(reached) if path not in files and os.path.isfile(path)]
    # An absolute import says where the top is, whatever stray `__init__.py` lies above it.
    return depth if is_named else _climb(ancestors, depth)


def _climb(ancestors: list[str], depth: int) -> int:
    while depth + 1 < len(ancestors) and _is_regular(ancestors[depth + 1]):
        depth += 1
    return depth


def _named_ancestor(statement: _Import, file: str, ancestors: list[str]) -> str | None:
    """The folder around the file that an absolute import means, if any. Sharing its name is not enough."""
    if statement.level or statement.module[0] in _RESERVED:
        return None
    name, *rest = statement.module
    for folder in ancestors:
        if os.path.normcase(os.path.basename(folder)) != os.path.normcase(name):
            continue
        members = rest[:1] or statement.names
        has_members = bool(members) and all(_exists(os.path.join(folder, member)) for member in members)
        neighbour = PathFinder.find_spec(name, [ancestors[0]])
        if neighbour and neighbour.origin and not is_same_path(neighbour.origin, file):
            is_meant = has_members and not neighbour.submodule_search_locations
        elif neighbour and members and _exists(os.path.join(ancestors[0], name, members[0])):
            is_meant = False  # a plain folder beside the file has it
        elif _rival(name, folder, ancestors[0]):
            is_meant = has_members and _is_regular(folder)  # the rival is an installed copy
        else:
            is_meant = has_members or _is_regular(folder)
        if is_meant:
            return folder
    return None


def _rival(name: str, folder: str, own_folder: str) -> ModuleSpec | None:
    """The module of that name that Python finds elsewhere than in `folder`, if any."""
    for finder in sys.meta_path:
        if finder is PathFinder:
            spec = PathFinder.find_spec(name, [entry for entry in sys.path if entry != own_folder])
        else:
            spec = None if type(finder).__module__.startswith("runtime.") else finder.find_spec(name, None)
        if spec and spec.origin:
            return None if _is_at(spec, folder) else spec
    return None


def _is_at(spec: ModuleSpec | None, folder: str) -> bool:
    return any(is_same_path(place, folder) for place in (spec and spec.submodule_search_locations) or ())


def _files_of(base: str, module: tuple[str, ...], names: tuple[str, ...]) -> Iterator[str]:
    """The files that an import from the folder `base` may run."""
    for parts in *(module[: count + 1] for count in range(len(module))), *((*module, name) for name in names):
        yield os.path.join(base, *parts) + ".py"
        yield os.path.join(base, *parts, "__init__.py")


def _may_import_from(ancestors: list[str], text: bytes) -> bool:
    """A quick test that spares most scripts a second parse."""
    names = {os.fsencode(os.path.basename(folder)).lower() for folder in ancestors} - {b"pysync"}
    for statement in re.findall(rb"\b(?:from|import)\b(.*)", text):
        if statement.lstrip().startswith(b".") or names.intersection(re.split(rb"[\s.,;]+", statement.lower())):
            return True
    return False


@functools.lru_cache(maxsize=256)
def _imports_in(text: bytes) -> list[_Import]:
    try:
        with warnings.catch_warnings(action="ignore"):  # running the file gives them
            tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # running the file reports it
        return []
    optional = {inner for syntax in ast.walk(tree) for each in _optional_in(syntax) for inner in ast.walk(each)}
    imports = []
    for syntax in ast.walk(tree):
        if isinstance(syntax, ast.Import):
            imports += [_Import(0, tuple(alias.name.split(".")), (), syntax in optional) for alias in syntax.names]
        elif isinstance(syntax, ast.ImportFrom):
            module = tuple(syntax.module.split(".")) if syntax.module else ()
            names = tuple(alias.name for alias in syntax.names)
            imports.append(_Import(syntax.level, module, names, syntax in optional))
    return imports


def _optional_in(syntax: ast.AST) -> list[ast.stmt]:
    """The statements of a `try` that has a second way to import, or of an `if` that asks how the file is run."""
    if isinstance(syntax, ast.Try):
        fallbacks = (inner for handler in syntax.handlers for inner in ast.walk(handler))
        return syntax.body if any(isinstance(inner, ast.Import | ast.ImportFrom) for inner in fallbacks) else []
    if isinstance(syntax, ast.If) and re.search(r"\b(__package__|TYPE_CHECKING)\b", ast.unparse(syntax.test)):
        return [*syntax.body, *syntax.orelse]
    return []


def _needs_package_name(text: bytes) -> bool:
    """Whether it uses `__package__`, as for `importlib.resources`, without first asking if there is one."""
    return b"__package__" in text and not re.search(rb"\bif\b.*__package__", text)


def _is_regular(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))


def _exists(module: str) -> bool:
    return os.path.isdir(module) or os.path.isfile(f"{module}.py")
