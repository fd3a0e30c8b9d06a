"""Runs a user's file, and the modules that it imports from its own folder, afresh and from source.

No `.pyc` is read or written: it goes by size and whole seconds, so it misses a quick edit of 0.1 to 0.2.
"""

from __future__ import annotations

import ast
import contextlib
import importlib
import importlib.machinery
import importlib.util
import linecache
import os
import sys
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from pysync.errors import Diagnostic, Label, PysyncError, short_path
from pysync.front.source import Source, provide_source
from pysync.scene.app import App
from pysync.upward import SIBLINGS, name_clash
from runtime.faults import described, is_users_file
from runtime.interrupts import Terminated

_LAUNCHED = "__pysync_app__"
_loading = ContextVar("loading", default=False)


class _Launched(BaseException):
    """Stops a file at its `app.run()`."""


class Project:
    """A file and its local imports. `sources` holds what the last load read, even if it failed."""

    def __init__(self, path: str | os.PathLike[str], *, as_main: bool = False) -> None:
        self.file = os.path.realpath(path)
        self.folder = os.path.dirname(self.file)
        self.sources: dict[str, bytes | None] = {}
        self._as_main = as_main

    def load(self) -> ModuleType:
        """Runs the file. If that fails, the modules of the load before stay in place."""
        self.sources = {}
        name = self._module_name()
        before = self._local_modules()
        if name in sys.modules:
            before[name] = sys.modules[name]
        for stale in before:
            del sys.modules[stale]
        importlib.invalidate_caches()
        loader: Any = _SourceLoader(self, is_entry=True)
        spec = importlib.util.spec_from_file_location(name, self.file, loader=loader)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            with described(), self.importing(first=True):
                _run_until_launch(loader, module)
        except BaseException:
            for partial in {name, *self._local_modules()}:
                sys.modules.pop(partial, None)
            sys.modules.update(before)
            raise
        return module

    def track_imported(self) -> None:
        """Notes the sources of a program that Python itself has run."""
        files = [self.file, *(module.__file__ for module in self._local_modules().values())]
        self.sources = {file: read_or_none(file) for file in files if file}

    @contextlib.contextmanager
    def importing(self, *, first: bool = False) -> Iterator[None]:
        """Finds imports in the app's folder. Unless it comes `first`, it cannot hide what pysync imports later."""
        # New lists, because another thread may be going through the old ones as it imports numba.
        finder, at = _LocalFinder(self), sys.meta_path.index(importlib.machinery.PathFinder)
        sys.meta_path = [*sys.meta_path[:at], finder, *sys.meta_path[at:]]
        sys.path = [self.folder, *sys.path] if first else [*sys.path, self.folder]
        try:
            yield
        finally:
            sys.meta_path = [other for other in sys.meta_path if other is not finder]
            if places := [index for index, entry in enumerate(sys.path) if entry == self.folder]:
                at = places[0 if first else -1]
                sys.path = sys.path[:at] + sys.path[at + 1 :]

    def has_standard_names(self) -> bool:
        """Whether anything in the app's folder is named like a module of Python's own."""
        with contextlib.suppress(OSError):
            return any(name.removesuffix(".py") in sys.stdlib_module_names for name in os.listdir(self.folder))
        return False

    def holds(self, file: str | None) -> bool:
        """Whether this is a source file of the user's, in or below the app's folder."""
        return file is not None and file.endswith(".py") and self.may_hold(os.path.dirname(file))

    def may_hold(self, folder: str) -> bool:
        """Whether the source files in a folder are the app's."""
        folder = os.path.join(folder, "")
        return folder.startswith(os.path.join(self.folder, "")) and is_users_file(folder)

    def _local_modules(self) -> dict[str, ModuleType]:
        found = {}
        for name, module in list(sys.modules.items()):
            names = vars(module) if type(module) is ModuleType else {}
            loader = names.get("__loader__")
            # Another app's helper may bear the same name as one of this app's.
            is_helper = isinstance(loader, _SourceLoader) and not loader.is_entry
            if name != "__main__" and (is_helper or self.holds(names.get("__file__"))):
                found[name] = module
        # A folder with no __init__.py has no file, but it too holds on to the old modules in it.
        parents = {name.rsplit(".", depth)[0] for name in found for depth in range(1, name.count(".") + 1)}
        return found | {name: sys.modules[name] for name in parents & sys.modules.keys()}

    def _module_name(self) -> str:
        """The file's own name, so that a helper can import it, unless that belongs to another module."""
        if self._as_main:
            return "__main__"
        name = Path(self.file).stem.replace(".", "_")
        if name in sys.modules:
            module = sys.modules[name]
            free = isinstance(module.__loader__, _SourceLoader) or getattr(module, "__file__", None) == self.file
        else:
            spec = importlib.util.find_spec(name) if name else None
            free = spec is None or spec.origin == self.file
        return name if free else f"{name}_app"


def load_file(path: str | os.PathLike[str]) -> ModuleType:
    """Runs a user's file as a module, with its local imports. Any error is raised as a `PysyncError`."""
    return Project(path).load()


def stop_if_loading(app: App[Any]) -> None:
    """Ends a load at `app.run()`, so that a file that runs itself can be run, checked and reloaded too."""
    if _loading.get():
        raise _Launched(app)


def app_in(module: ModuleType) -> App[Any] | None:
    """The App that the file launches; or else the one named `app`; or else its last."""
    names = vars(module)
    candidates = [names.get(_LAUNCHED), names.get("app"), *reversed(names.values())]
    return next((candidate for candidate in candidates if isinstance(candidate, App)), None)


def read_or_none(file: str) -> bytes | None:
    """The content of a file, or None while it is missing or unreadable."""
    try:
        return Path(file).read_bytes()
    except OSError:
        return None


def _run_until_launch(loader: _SourceLoader, module: ModuleType) -> None:
    token = _loading.set(True)
    try:
        loader.exec_module(module)
    except _Launched as launched:
        vars(module)[_LAUNCHED] = launched.args[0]
    except Terminated:
        raise
    except SystemExit as stop:
        error = PysyncError(f"the file exits while it loads, with status {stop.code!r}")
        raise error.with_traceback(stop.__traceback__) from None
    finally:
        _loading.reset(token)


class _LocalFinder:
    def __init__(self, project: Project) -> None:
        self._project = project

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if fullname in SIBLINGS:
            elsewhere = [entry for entry in sys.path if entry != self._project.folder]
            return importlib.machinery.PathFinder.find_spec(fullname, elsewhere)
        if path and not any(map(self._project.may_hold, path)):  # or each module of a library is looked for twice
            return None
        spec: Any = importlib.machinery.PathFinder.find_spec(fullname, path)
        if spec is None or not self._project.holds(spec.origin):
            return None
        spec.loader = _SourceLoader(self._project)
        return cast("importlib.machinery.ModuleSpec", spec)


class _SourceLoader:
    def __init__(self, project: Project, *, is_entry: bool = False) -> None:
        self._project = project
        self.is_entry = is_entry
        self.lines: list[str] = []

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> None:
        """Leaves that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        file = str(module.__file__)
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
        self.lines = text.split("\n")
        linecache.cache.pop(file, None)
        try:
            code = compile(text, file, "exec", dont_inherit=True)
        except (RecursionError, MemoryError):
            raise PysyncError(f"{short_path(file)} is nested too deeply for Python to read") from None
        if any(name in text for name in SIBLINGS):
            self._refuse_clash(Source(file, text), ast.parse(text))
        provide_source(vars(module), file, text)
        exec(code, vars(module))

    def _refuse_clash(self, source: Source, tree: ast.Module) -> None:
        for syntax in ast.walk(tree):
            names = [alias.name for alias in syntax.names] if isinstance(syntax, ast.Import) else []
            if isinstance(syntax, ast.ImportFrom) and not syntax.level:
                names = [syntax.module or ""]
            for name in {name.partition(".")[0] for name in names}.intersection(SIBLINGS):
                spec = importlib.machinery.PathFinder.find_spec(name, [self._project.folder])
                if spec and spec.origin and is_users_file(spec.origin):
                    clash = name_clash(name, spec.origin)
                    raise PysyncError(Diagnostic(clash.title, (Label(source.span(syntax)),), clash.help))
