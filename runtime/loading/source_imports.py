"""The import hooks that run an app's own modules from source, and record each source in the `Project`.

No `.pyc` is read or written. Python validates one by size and whole seconds, so it misses a quick edit of 0.1 to 0.2.
"""

from __future__ import annotations

import ast
import importlib.util
import linecache
import os
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from pysync.errors import Diagnostic, Label, PysyncError, short_path
from pysync.language.source import Source, provide_source
from pysync.upward import SIBLINGS, name_clash
from runtime.loading.standard_names import app_files_first
from runtime.tracebacks import is_users_file

if TYPE_CHECKING:
    from runtime.loading.loader import Project


class Launched(BaseException):
    """Raised by `app.run()` to end a load. `modules` are those it cut short, which Python drops from `sys.modules`."""

    def __init__(self, app: object) -> None:
        self.app = app
        self.modules: list[ModuleType] = []


class LocalFinder:
    """The import finder for the app's modules. `missing_files` would have satisfied the last import that failed."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.missing_files: list[str] = []

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """The spec of one of the app's modules. Any other is left to Python."""
        project, entries = self._project, self._project.layout.search_paths
        if fullname in SIBLINGS:
            return PathFinder.find_spec(fullname, [entry for entry in sys.path if entry not in entries])
        if folder := project.packages.get(fullname):
            return self._package_spec(fullname, folder, path)
        # Leave a library's submodules to Python at once, or each would be searched for twice.
        if path and not any(project.may_be_app_module(fullname, folder) for folder in path):
            return None
        spec = PathFinder.find_spec(fullname, path or [*sys.path, *entries])
        if spec and not path:
            spec = self._prefer_own_folder(spec) or spec
        if spec is None:
            stems = [os.path.join(folder, fullname.rpartition(".")[2]) for folder in path or entries]
            self.missing_files = [file for stem in stems for file in (f"{stem}.py", os.path.join(stem, "__init__.py"))]
        if spec is None or spec.origin is None or not project.is_app_module(fullname, spec.origin):
            return None
        spec.loader = SourceLoader(project, fullname, spec.origin)
        return spec

    def _prefer_own_folder(self, found: ModuleSpec) -> ModuleSpec | None:
        """If `found` lies beside the app's package, the module of that name in the app's folder wins, if any."""
        layout = self._project.layout
        if self._project.is_run_by_python or not (layout.root and found.origin):
            return None
        above = PathFinder.find_spec(found.name, [layout.root])
        beside = PathFinder.find_spec(found.name, [layout.folder]) if above and above.origin == found.origin else None
        return beside if beside and beside.origin else None

    def _package_spec(self, name: str, folder: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """The spec of a package around the app's file. It comes from `folder`, even if another copy is installed."""
        file = os.path.join(folder, "__init__.py")
        if os.path.isfile(file):
            loader = SourceLoader(self._project, name, file) if is_users_file(file) else None
            return importlib.util.spec_from_file_location(name, file, loader=loader)
        found = PathFinder.find_spec(name, path)
        portions = found.submodule_search_locations if found and not found.origin else None
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = list(dict.fromkeys([folder, *(portions or ())]))
        return spec


class SourceLoader(SourceFileLoader):
    """Runs one of the app's modules, and keeps its `lines` for errors. The base class serves `importlib.resources`."""

    def __init__(self, project: Project, name: str, file: str, *, is_script: bool = False) -> None:
        super().__init__(name, file)
        self._project = project
        self.is_script = is_script
        self.lines: list[str] = []

    def exec_module(self, module: ModuleType) -> None:
        """Runs the file as it is saved now."""
        file, text = self.path, self._read()
        self.lines = text.split("\n")
        linecache.cache.pop(file, None)
        try:
            code = compile(text, file, "exec", dont_inherit=True)
        except (RecursionError, MemoryError):
            raise PysyncError(f"{short_path(file)} is nested too deeply for Python to read") from None
        if any(name in text for name in SIBLINGS):
            self._check_name_clash(Source(file, text))
        provide_source(vars(module), file, text)
        folders = self._project.layout.priority_paths if self._project.data.is_loading else []
        try:
            with app_files_first(folders, lambda: self._imported_names(Source(file, text))):
                exec(code, vars(module))
        except Launched as launched:
            launched.modules.append(module)
            raise

    def _read(self) -> str:
        file = self.path
        self._project.sources[file] = None
        try:
            data = self._project.sources[file] = Path(file).read_bytes()
            text = importlib.util.decode_source(data)
        except OSError as error:
            raise PysyncError(f"cannot read {short_path(file)}: {error.strerror}") from None
        except (SyntaxError, UnicodeError, LookupError) as error:
            raise PysyncError(Diagnostic(f"cannot read {short_path(file)}: {error}", help="save it as UTF-8")) from None
        if "\0" in text:
            raise PysyncError(Diagnostic(f"{short_path(file)} holds null bytes", help="save it as UTF-8"))
        return text

    def _imported_names(self, source: Source) -> set[str]:
        """The top-level modules that the source imports. A script called `csv.py` means Python's by `import csv`."""
        names = {name for syntax in ast.walk(source.tree) for name, *_ in _imported_by(syntax)}
        return names - {Path(self._project.file).stem}

    def _check_name_clash(self, source: Source) -> None:
        """Raises if the source imports a module of the user's that has the name of one of pysync's packages."""
        around = [str(parent.parent) for parent in Path(self.path).parents if parent.name in SIBLINGS]
        for syntax in ast.walk(source.tree):
            for name, *members in _imported_by(syntax):
                for folder in [*self._project.layout.search_paths, *around] if name in SIBLINGS else ():
                    if path := _users_module(os.path.join(folder, name), members[:1]):
                        clash = name_clash(name, path)
                        raise PysyncError(Diagnostic(clash.title, (Label(source.span(syntax)),), clash.help))


def _imported_by(syntax: ast.AST) -> Iterator[list[str]]:
    """The parts of each dotted name that an absolute import asks for."""
    if isinstance(syntax, ast.Import):
        yield from (alias.name.split(".") for alias in syntax.names)
    elif isinstance(syntax, ast.ImportFrom) and not syntax.level:
        yield from (f"{syntax.module}.{alias.name}".split(".") for alias in syntax.names)


def _users_module(stem: str, members: list[str]) -> str | None:
    """The user's file or folder that an import means. A folder with no `__init__.py` must hold what is imported."""
    if not is_users_file(os.path.join(stem, "")):
        return None
    if os.path.isfile(f"{stem}.py"):
        return f"{stem}.py"
    inside = [os.path.join(stem, name) for name in ("__init__", *members)]
    return stem if any(os.path.isfile(f"{path}.py") or os.path.isdir(path) for path in inside) else None
