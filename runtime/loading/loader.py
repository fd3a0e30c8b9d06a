"""Runs a user's file, and the modules that it imports from its own folder or package, afresh on each load."""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from pysync import file_access
from pysync.errors import PysyncError
from pysync.paths import Folders, from_start, is_same_path, script_path, start_folder, working_folder
from pysync.scene.app import App
from runtime.files import read_or_none
from runtime.interrupts import Terminated
from runtime.loading.data_files import DataFiles
from runtime.loading.import_layout import ImportLayout, layout_in, layout_of, package_name
from runtime.loading.source_imports import Launched, LocalFinder, SourceLoader
from runtime.tracebacks import is_users_file, raising_diagnostics

_LAUNCHED_APP = "__pysync_app__"
_loading = ContextVar("loading", default=False)


class Project:
    """The user's file and the local modules that it imports. Each `load` runs them all again.

    `sources` and `data` hold what the last load read, even if it failed. With `as_main` the file runs as `__main__`.
    `package` is the package that Python ran the file in, or "" for a script. By default the file's imports decide.
    """

    def __init__(self, path: str | os.PathLike[str], *, as_main: bool = False, package: str | None = None) -> None:
        self.file = str(path) if package else os.path.realpath(from_start(path))
        self.as_main = as_main
        self.has_loaded = False  # whether the last load succeeded
        self.sources: dict[str, bytes | None] = {}  # the text of each Python file, or None if it was unreadable
        self.data = DataFiles()
        self.packages: dict[str, str] = {}  # the folder of each package around the file, by name
        self._package = package
        self._load_folder = start_folder()
        self._update_layout()

    @property
    def is_run_by_python(self) -> bool:
        """Whether Python ran the file first, so that a reload must find the same modules as Python did."""
        return self._package is not None

    def load(self) -> ModuleType:
        """Runs the file. If that fails, the modules and the working folder of the load before stay in place."""
        self.sources, self.has_loaded = {}, False
        importlib.invalidate_caches()
        self._update_layout()
        before, folder_before = self._app_modules(), working_folder()
        name = None if self.layout.packages else self._script_name()
        for stale in before:
            del sys.modules[stale]
        name = name or self._name_packages()
        key = "__main__" if self.as_main else name
        if key in sys.modules:
            before[key] = sys.modules.pop(key)
        file_access.listen(self._on_file_access)
        change_folder(self._load_folder)  # so that a relative `os.chdir` leads to the same place each time
        try:
            with (
                raising_diagnostics(),
                self.importing(first=True) as finder,
                self.data.loading(),
                self._watching_missing_modules(finder),
            ):
                module = self._run_until_launch(name, key)
        except BaseException:
            for partial in {key, *self._app_modules()}:
                sys.modules.pop(partial, None)
            sys.modules.update(before)
            change_folder(folder_before)
            raise
        self.has_loaded = True
        return module

    def track_imported(self) -> None:
        """Fills `sources` and `data` for a program that Python itself has already run."""
        files = [self.file, *(getattr(module, "__file__", None) for module in self._app_modules().values())]
        self.sources = {file: read_or_none(file) for file in files if file}
        early = file_access.take_early()
        file_access.listen(self._on_file_access)
        with self.data.loading():
            for access in early:
                self._on_file_access(access)
            self.data.add_string_literals(self.sources)

    @contextlib.contextmanager
    def importing(self, *, first: bool = False) -> Iterator[LocalFinder]:
        """Makes the app's modules importable in the body. Only with `first` can they hide Python's own modules."""
        leading = self.layout.priority_paths if first else []
        trailing = [entry for entry in self.layout.search_paths if entry not in leading]
        # Make new lists, because the compile thread may be iterating over the old ones as it imports numba.
        finder, at = LocalFinder(self), sys.meta_path.index(PathFinder)
        sys.meta_path = [*sys.meta_path[:at], finder, *sys.meta_path[at:]]
        sys.path = [*leading, *sys.path, *trailing]
        try:
            yield finder
        finally:
            sys.meta_path = [other for other in sys.meta_path if other is not finder]
            sys.path = _without(_without(sys.path, leading)[::-1], trailing)[::-1]

    def is_app_module(self, name: str, file: str | None) -> bool:
        """Whether the module of that name and file belongs to the app, and so reloads with it."""
        is_source = isinstance(file, str) and file.endswith(".py") and is_users_file(file)
        return is_source and self.may_be_app_module(name, os.path.dirname(str(file)))

    def may_be_app_module(self, name: str, folder: str) -> bool:
        """Whether a module in that folder would be the app's: in its own folder, or in a package beside its own."""
        if not is_users_file(os.path.join(folder, "")):
            return False
        if self._folders.contains_folder(folder):
            return True
        if (root := self.layout.root) is None:
            return False
        return is_same_path(folder, root) or Folders(os.path.join(root, name.partition(".")[0])).contains_folder(folder)

    def _update_layout(self) -> None:
        layout = layout_in(self._package, self.file) if self._package else layout_of(self.file)
        self._folders = Folders(layout.folder, *layout.packages[:1])
        self.layout: ImportLayout = layout._replace(packages=()) if self._package == "" else layout
        self.packages = {}

    def _name_packages(self) -> str:
        """Fills `packages`, and returns the dotted name of the file's module."""
        package = self._package or package_name(self.layout)
        parts = package.split(".")
        self.packages = {".".join(parts[: depth + 1]): folder for depth, folder in enumerate(self.layout.packages)}
        stem = Path(self.file).stem.replace(".", "_")
        return package if stem == "__init__" else f"{package}.{stem}"

    def _script_name(self) -> str:
        """The script's module name: the file's stem, so that helpers can import it, plus `_app` if that is taken."""
        if self.as_main:
            return "__main__"
        name = Path(self.file).stem.replace(".", "_")
        if name in sys.modules:
            module = sys.modules[name]
            if isinstance(module.__loader__, SourceLoader):
                return name
            origin = getattr(module, "__file__", None) or ""
        else:
            spec = importlib.util.find_spec(name) if name else None
            origin = self.file if spec is None else spec.origin or ""
        return name if origin and is_same_path(origin, self.file) else f"{name}_app"

    def _run_until_launch(self, name: str, key: str) -> ModuleType:
        """Runs the file's packages and then the file, up to any `app.run()`. `key` is its name in `sys.modules`."""
        loader = SourceLoader(self, name, self.file, is_script=not self.packages)
        spec = importlib.util.spec_from_file_location(name, self.file, loader=loader, submodule_search_locations=None)
        assert spec is not None
        module = importlib.util.module_from_spec(spec)
        module.__name__ = key
        if self.as_main:
            sys.modules[key] = module
        token = _loading.set(True)
        try:
            parent = importlib.import_module(list(self.packages)[-1]) if self.packages else None
            if sys.modules.setdefault(key, module) is module:  # unless an `__init__.py` has imported it
                loader.exec_module(module)
                if parent and key == name:
                    setattr(parent, name.rpartition(".")[2], module)
        except Launched as launched:
            sys.modules.update({stopped.__name__: stopped for stopped in launched.modules})
            vars(sys.modules.setdefault(key, module))[_LAUNCHED_APP] = launched.app
        except Terminated:
            raise
        except SystemExit as stop:
            error = PysyncError(f"the file exits while it loads, with status {stop.code!r}")
            raise error.with_traceback(stop.__traceback__) from None
        finally:
            _loading.reset(token)
        return sys.modules.get(key, module)

    @contextlib.contextmanager
    def _watching_missing_modules(self, finder: LocalFinder) -> Iterator[None]:
        """If an import fails, watches the files that would satisfy it, so that creating one reloads the app."""
        try:
            yield
        except ImportError:
            for file in finder.missing_files:
                self.data.add(file)
            raise

    def _on_file_access(self, access: file_access.Access) -> None:
        if access.kind != "chdir":
            self.data.record(access, self._is_app_source)
        elif self.data.is_loading and access.callers and not self._is_app_source(access.callers[-1]):
            self._load_folder = access.path  # a library is not reloaded, so it will not repeat its chdir

    def _is_app_source(self, file: str) -> bool:
        return file in self.sources or is_same_path(script_path(file), self.file)

    def _app_modules(self) -> dict[str, ModuleType]:
        """The entries of `sys.modules` that a load replaces."""
        found, namespaces = {}, []
        for name, module in list(sys.modules.items()):
            names = vars(module) if type(module) is ModuleType else {}
            loader = names.get("__loader__")
            # Include the modules of other apps that this process has loaded: one may share a name with this app's.
            is_helper = isinstance(loader, SourceLoader) and (not loader.is_script or bool(self.layout.packages))
            if name != "__main__" and (is_helper or self.is_app_module(name, names.get("__file__"))):
                found[name] = module
            elif "__path__" in names and not names.get("__file__"):
                namespaces.append(name)
        # A namespace package has no file, but its attributes would keep the old modules alive.
        parents = {name.rsplit(".", depth)[0] for name in found for depth in range(1, name.count(".") + 1)}
        parents |= {name for name in namespaces if name.partition(".")[0] in parents | found.keys()}
        return found | {name: sys.modules[name] for name in parents & sys.modules.keys()}


def load_file(path: str | os.PathLike[str]) -> ModuleType:
    """Runs a user's file as a module, with its local imports. Any error is raised as a `PysyncError`."""
    return Project(path).load()


def stop_if_loading(app: App[Any]) -> None:
    """Called by `app.run()`. During a load it stops the file there, so that no second window opens."""
    if _loading.get():
        raise Launched(app)


def app_in(module: ModuleType) -> App[Any] | None:
    """The App whose `run()` the file called; or else the one named `app`; or else the file's last."""
    names = vars(module)
    candidates = [names.get(_LAUNCHED_APP), names.get("app"), *reversed(names.values())]
    return next((candidate for candidate in candidates if isinstance(candidate, App)), None)


def change_folder(folder: str) -> None:
    """Changes the working folder, unless the new one has been deleted."""
    if folder != working_folder():
        with contextlib.suppress(OSError):
            os.chdir(folder)


def _without(entries: list[str], unwanted: list[str]) -> list[str]:
    """A copy of `entries` without the first occurrence of each unwanted one."""
    entries = list(entries)
    for entry in unwanted:
        with contextlib.suppress(ValueError):
            entries.remove(entry)
    return entries
