"""Starts each version on the `python` engine, and moves it to `native` between two ticks once that is compiled."""

from __future__ import annotations

import time
import weakref
from collections.abc import Iterable
from typing import Any

from pysync.nodes import runtime_support
from pysync.reuse import CodeCache
from pysync.scene.app import App
from runtime import terminal
from runtime.interrupts import release_import_lock
from runtime.live.background import BackgroundCompile
from runtime.overlay.status import Status
from runtime.play.version import Version


class Engines:
    """Chooses each version's engine. `choice` is that of `--engine`: any but "auto" keeps every version on it."""

    def __init__(self, choice: str, status: Status, code_cache: CodeCache) -> None:
        self._choice, self._status, self._code_cache = choice, status, code_cache
        self._compiles: dict[str, BackgroundCompile] = {}
        self._cancelled: list[BackgroundCompile] = []
        self._failed: weakref.WeakSet[Version] = weakref.WeakSet()

    @property
    def is_compiling(self) -> bool:
        """Whether a background compile is running."""
        return bool(self._compiles)

    def version_of(self, app: App[Any]) -> Version:
        """Makes a version of the app that can step at once."""
        version = Version(app, "python" if self._choice == "auto" else self._choice, self._code_cache)
        if self.awaits_native(version) and runtime_support.compile_job(version.instance).loaded:
            version.instance.switch_engine("native")
        return version

    def awaits_native(self, version: Version) -> bool:
        """Whether the version is on the `python` engine only until its native code is ready."""
        return self._choice == "auto" and version.has_logic and version.instance.engine == "python"

    def update(self, versions: Iterable[Version]) -> None:
        """Compiles these versions and no others, and switches those that are ready."""
        running, self._compiles = self._compiles, {}
        for version in versions:
            if self.awaits_native(version) and version not in self._failed:
                key = runtime_support.fingerprint(version.instance)
                work = running.pop(key, None) or self._compiles.get(key)
                work = work or BackgroundCompile(runtime_support.compile_job(version.instance))
                if work.is_done:
                    self._finish(version, work)
                else:
                    self._compiles[key] = work
        for superseded in running.values():
            superseded.cancel()
        self._cancelled = [work for work in (*self._cancelled, *running.values()) if not work.is_done]

    def close(self) -> None:
        """Cancels all compiling, and waits for the threads, since one inside LLVM would crash at Python's exit."""
        self.update(())
        release_import_lock()
        for work in self._cancelled:
            work.wait()

    def _finish(self, version: Version, work: BackgroundCompile) -> None:
        if work.failure:
            self._failed.add(version)
            self._status.report(work.failure, "The app stays on the python engine.")
        else:
            version.instance.switch_engine("native")
            terminal.say(f"running native code, ready after {time.monotonic() - work.began:.1f} s")
