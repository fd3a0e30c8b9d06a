"""Imports the compiler and compiles an app on another thread, since GLFW must have the main one."""

from __future__ import annotations

import contextlib
import importlib
import queue
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pysync.limits import on_a_roomy_stack
from runtime.live.forecast import likely_shaders

if TYPE_CHECKING:
    from pysync.reuse import CodeCache
    from pysync.scene import App
    from shaderc import Program

_LONGEST_GOODBYE = 2.0  # seconds
# Pure Python comes first: NumPy could not load while the driver does.
_MODULES = "pysync.front.api", "pysync.flow", "runtime.gl.renderer"


class HeadStart:
    """What it compiles waits on `code_cache`. Whatever fails here fails again on the main thread, which reports it.

    While it runs, the main thread must import nothing new: two threads can be handed each other's half-made modules.
    """

    def __init__(self, app: App[Any]) -> None:
        self.code_cache: CodeCache | None = None
        self._programs: queue.SimpleQueue[tuple[Program, object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(
            target=on_a_roomy_stack, args=(lambda: self._work(app),), name="pysync-start", daemon=True
        )
        self._thread.start()

    @property
    def is_done(self) -> bool:
        """Whether the node is ready, or has failed."""
        return not self._thread.is_alive()

    def programs(self) -> Iterator[tuple[Program, object]]:
        """Each shader that is likely to fill a picture, with its role, as soon as it is compiled."""
        return iter(self._programs.get, None)

    def wait(self) -> None:
        """Waits until it is done."""
        self._thread.join()

    def close(self) -> None:
        """Gives it a while to end, for a library that is half loaded may not survive Python's exit."""
        self._thread.join(_LONGEST_GOODBYE)

    def _work(self, app: App[Any]) -> None:
        with contextlib.suppress(Exception):
            try:
                self._compile_shaders(app)
            finally:
                self._programs.put(None)
            importlib.import_module("runtime.live.loop")
            from runtime.play.version import Version

            Version(app, "python", self.code_cache)

    def _compile_shaders(self, app: App[Any]) -> None:
        for module in _MODULES:
            importlib.import_module(module)
        from pysync.reuse import CodeCache
        from runtime.gl.programs import compiled_ahead

        self.code_cache = CodeCache()
        for shader in likely_shaders(app):
            if found := compiled_ahead(shader, self.code_cache):
                self._programs.put(found)
