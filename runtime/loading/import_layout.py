"""Works out whether a file is a script or a module of a package, and where its imports are found.

A file runs as a module only if its imports need that, as `from . import levels` does. Any other file runs as a script,
even beside an `__init__.py`. Below, `ancestors` are the folders around the file, innermost first.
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


class ImportLayout(NamedTuple):
    """The packages that a file belongs to, and the folders in which its imports are looked for."""

    folder: str  # the folder that holds the file
    packages: tuple[str, ...] = ()  # the folders of its packages, outermost first; empty for a script
    root: str | None = None  # the parent of the outermost package around the file, even if that runs as a script

    @property
    def priority_paths(self) -> list[str]:
        """The folders to put in front of `sys.path` while the file loads, as `python FILE` or `python -m` would."""
        if not self.packages:
            return [self.folder]
        return [self.root] if self.root and _has_init(self.packages[0]) else []

    @property
    def search_paths(self) -> list[str]:
        """All the folders in which the file's top-level imports are looked for."""
        return list(dict.fromkeys(filter(None, [*self.priority_paths, self.folder, self.root])))


class _Import(NamedTuple):
    """One module that an `import` or `from` statement names."""

    level: int  # the number of leading dots
    module: tuple[str, ...]
    names: tuple[str, ...]  # after `from module import`
    is_optional: bool  # whether the file can run without this import: see `_optional_statements`


def layout_of(file: str) -> ImportLayout:
    """Works out a file's layout from the imports in its saved text."""
    folder, text = os.path.dirname(file), read_or_none(file) or b""
    ancestors = [str(parent) for parent in Path(file).parents if parent.name]
    has_init = _has_init(folder) and bool(ancestors)
    if not has_init and not _may_import_from(ancestors, text):
        return ImportLayout(folder)
    imports = [each for each in _imports_in(text) if not each.is_optional]
    is_module = (has_init and _needs_package_name(text)) or any(
        each.level or _imported_ancestor(each, file, ancestors) for each in imports
    )
    if not is_module or not ancestors:
        root = os.path.dirname(ancestors[_outermost_package(ancestors, 0)]) if has_init else None
        return ImportLayout(folder, (), root)
    packages = ancestors[: _depth_needed(file, ancestors) + 1][::-1]
    return ImportLayout(folder, tuple(packages), os.path.dirname(packages[0]))


def layout_in(package: str, file: str) -> ImportLayout:
    """The layout of a file that Python has imported as a module of that package."""
    packages = [str(parent) for parent in Path(file).parents][: package.count(".") + 1][::-1]
    return ImportLayout(os.path.dirname(file), tuple(packages), os.path.dirname(packages[0]))


def package_name(layout: ImportLayout) -> str:
    """The dotted name of the file's package. If another module has the outermost name, `_app` is added to that."""
    top, *inner = (os.path.basename(folder).replace(".", "_") for folder in layout.packages)
    folder = layout.packages[0]
    if top in sys.modules:
        is_free = _is_package_in(getattr(sys.modules[top], "__spec__", None), folder)
    else:
        is_free = _has_init(folder) or _competing_module(top, folder, layout.folder) is None
    return ".".join([top if is_free and top not in _RESERVED else f"{top}_app", *inner])


def _depth_needed(file: str, ancestors: list[str]) -> int:
    """The index of the outermost ancestor that the file imports from, directly or through other modules."""
    depth, is_absolute = 0, False
    files = [file]
    for current in files:
        reached = [os.path.join(folder, "__init__.py") for folder in ancestors[: depth + 1]]
        for each in _imports_in(read_or_none(current) or b""):
            parents = [str(parent) for parent in Path(current).parents]
            if 0 < each.level <= len(parents):
                base, module = parents[each.level - 1], each.module
            elif named := _imported_ancestor(each, file, ancestors):
                base, module, is_absolute = named, each.module[1:], True
            else:
                continue
            depth = max(depth, ancestors.index(base)) if base in ancestors else depth
            reached += _files_of(base, module, each.names)
        files += [path for path in dict.fromkeys(reached) if path not in files and os.path.isfile(path)]
    # An absolute import names the top package, so a stray `__init__.py` above that is ignored.
    return depth if is_absolute else _outermost_package(ancestors, depth)


def _outermost_package(ancestors: list[str], depth: int) -> int:
    """The index of the last ancestor in the unbroken run of packages above `ancestors[depth]`."""
    while depth + 1 < len(ancestors) and _has_init(ancestors[depth + 1]):
        depth += 1
    return depth


def _imported_ancestor(statement: _Import, file: str, ancestors: list[str]) -> str | None:
    """The ancestor that an absolute import refers to, if any. A folder that only has the same name does not count."""
    if statement.level or statement.module[0] in _RESERVED:
        return None
    name, *rest = statement.module
    for folder in ancestors:
        if os.path.normcase(os.path.basename(folder)) != os.path.normcase(name):
            continue
        members = rest[:1] or statement.names
        has_members = bool(members) and all(_module_exists(os.path.join(folder, member)) for member in members)
        sibling = PathFinder.find_spec(name, [ancestors[0]])
        if sibling and sibling.origin and not is_same_path(sibling.origin, file):
            is_meant = has_members and not sibling.submodule_search_locations
        elif sibling and members and _module_exists(os.path.join(ancestors[0], name, members[0])):
            is_meant = False  # the import means a plain folder beside the file
        elif _competing_module(name, folder, ancestors[0]):
            is_meant = has_members and _has_init(folder)  # if so, the other module is an installed copy
        else:
            is_meant = has_members or _has_init(folder)
        if is_meant:
            return folder
    return None


def _competing_module(name: str, folder: str, own_folder: str) -> ModuleSpec | None:
    """The module of that name that Python would import instead of the package in `folder`, if any."""
    for finder in sys.meta_path:
        if finder is PathFinder:
            spec = PathFinder.find_spec(name, [entry for entry in sys.path if entry != own_folder])
        else:
            spec = None if type(finder).__module__.startswith("runtime.") else finder.find_spec(name, None)
        if spec and spec.origin:
            return None if _is_package_in(spec, folder) else spec
    return None


def _is_package_in(spec: ModuleSpec | None, folder: str) -> bool:
    return any(is_same_path(place, folder) for place in (spec and spec.submodule_search_locations) or ())


def _files_of(base: str, module: tuple[str, ...], names: tuple[str, ...]) -> Iterator[str]:
    """The files that an import from the folder `base` may run."""
    for parts in *(module[: count + 1] for count in range(len(module))), *((*module, name) for name in names):
        yield os.path.join(base, *parts) + ".py"
        yield os.path.join(base, *parts, "__init__.py")


def _may_import_from(ancestors: list[str], text: bytes) -> bool:
    """A quick test for relative imports and imports of an ancestor. Parsing would nearly double the time of a load."""
    names = {os.fsencode(os.path.basename(folder)).lower() for folder in ancestors} - {b"pysync"}
    for statement in re.findall(rb"\b(?:from|import)\b(.*)", text):
        if statement.lstrip().startswith(b".") or names.intersection(re.split(rb"[\s.,;]+", statement.lower())):
            return True
    return False


@functools.lru_cache(maxsize=256)
def _imports_in(text: bytes) -> list[_Import]:
    try:
        with warnings.catch_warnings(action="ignore"):  # they are shown when the file runs
            tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # reported when the file runs
        return []
    optional = {inner for syntax in ast.walk(tree) for each in _optional_statements(syntax) for inner in ast.walk(each)}
    imports = []
    for syntax in ast.walk(tree):
        if isinstance(syntax, ast.Import):
            imports += [_Import(0, tuple(alias.name.split(".")), (), syntax in optional) for alias in syntax.names]
        elif isinstance(syntax, ast.ImportFrom):
            module = tuple(syntax.module.split(".")) if syntax.module else ()
            names = tuple(alias.name for alias in syntax.names)
            imports.append(_Import(syntax.level, module, names, syntax in optional))
    return imports


def _optional_statements(syntax: ast.AST) -> list[ast.stmt]:
    """The body of a `try` whose handler imports too, or the branches of an `if` on `__package__` or `TYPE_CHECKING`."""
    if isinstance(syntax, ast.Try):
        fallbacks = (inner for handler in syntax.handlers for inner in ast.walk(handler))
        return syntax.body if any(isinstance(inner, ast.Import | ast.ImportFrom) for inner in fallbacks) else []
    if isinstance(syntax, ast.If) and re.search(r"\b(__package__|TYPE_CHECKING)\b", ast.unparse(syntax.test)):
        return [*syntax.body, *syntax.orelse]
    return []


def _needs_package_name(text: bytes) -> bool:
    """Whether the source uses `__package__`, as for `importlib.resources`, without first testing that it is set."""
    return b"__package__" in text and not re.search(rb"\bif\b.*__package__", text)


def _has_init(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))


def _module_exists(module: str) -> bool:
    return os.path.isdir(module) or os.path.isfile(f"{module}.py")
