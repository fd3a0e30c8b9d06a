"""One version of the user's app: its compiled node, with that node's memory, and its view."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple, cast

import numpy as np

from pysync.cpu.memory import MemoryImage
from pysync.errors import Diagnostic, Label, PysyncError, error_at
from pysync.front.api import parameters_of
from pysync.ir.types import Type
from pysync.ir.values import type_from_annotation
from pysync.language.source import find_function
from pysync.lazy_annotations import signature_of
from pysync.nodes import runtime_support
from pysync.nodes.compilation import Compilation
from pysync.nodes.decorator import Node, node
from pysync.nodes.migration.values import convert_value
from pysync.nodes.process_inspection import Breakpoints
from pysync.optimise import Options
from pysync.reuse import CodeCache
from pysync.scene import Fill, Frame, Shader, remembers
from pysync.scene.app import App
from pysync.values import Input


class Version:
    """One load of an app, ready to step. Making one compiles its node, reusing unchanged code from `code_cache`."""

    def __init__(self, app: App[Any], engine: str, code_cache: CodeCache | None = None) -> None:
        self.app = app
        self._takes_input = takes_input(app)
        _require_one_parameter(app.view)
        self.has_logic = app.main is not _nothing  # False for an app that only shows a shader
        main = cast("Node[Any, Any]", app.main)
        if code_cache is not None:
            Compilation.of(main).compile_with_cache(code_cache)
        self.instance = main.instance(engine if self.has_logic else "python")
        # Whether any frame so far has kept memory on the GPU. Drawing steps that memory, so no frame may be skipped.
        self.has_gpu_memory = False
        self.breakpoints = Breakpoints(self.instance)

    def detect_gpu_memory(self, frame: Frame) -> bool:
        """Updates `has_gpu_memory` from a frame that this version's `view` made, and returns it."""
        self.has_gpu_memory = self.has_gpu_memory or remembers(frame)
        return self.has_gpu_memory

    def step(self, io: Input) -> Any:
        """Steps the node once."""
        return self.instance.step(io) if self._takes_input else self.instance.step()

    def output_for(self, outdated: OutdatedStep) -> Any:
        """The output to give this version's `view` for a step that older code ran. No memory changes.

        The old output is made of the old version's classes, so this version repeats the step. If that ends in other
        memory than the current, the old output is more faithful, and is converted instead. That is given up if `view`
        raises on it, as it may if a state has been renamed.
        """
        current = runtime_support.checkpoint(self.instance)
        runtime_support.load_checkpoint(self.instance, outdated.memory_before)
        output = self.step(outdated.input)
        if not np.array_equal(runtime_support.checkpoint(self.instance).words, current.words):
            with contextlib.suppress(Exception):
                old = convert_value(outdated.output, outdated.version._output_type, self._output_type)
                self.view(old)
                output = old
        runtime_support.load_checkpoint(self.instance, current)
        return output

    def view(self, output: object) -> Frame:
        """Calls the app's `view`, and checks that it returns a `Frame`."""
        frame = self.app.view(output)
        if not isinstance(frame, Frame):
            title = f"`view` must return a Frame, not {'None' if frame is None else 'a ' + type(frame).__name__}"
            raise PysyncError(Diagnostic(title, _labels_at(self.app.view), "write `return Frame(...)`"))
        return frame

    @property
    def _output_type(self) -> Type:
        return Compilation.of(self.instance.node).program(Options()).output


class OutdatedStep(NamedTuple):
    """A step that an earlier version ran, with all that the latest version needs to repeat it."""

    version: Version
    memory_before: MemoryImage
    input: Input
    output: Any


def takes_input(app: App[Any]) -> bool:
    """Whether `main` has an `Input` parameter. Raises if it has any other."""
    main = cast("Node[Any, Any]", app.main)
    parameters = parameters_of(main)
    for index, parameter in enumerate(parameters):
        if index or parameter.type != type_from_annotation(Input):
            title = f"an App gives `{main.__name__}` one argument, an `Input`"
            raise error_at(parameter.span, title, help=f"write `def {main.__name__}(io: Input)`")
    return bool(parameters)


def _require_one_parameter(view: Any) -> None:
    try:
        signature_of(view, follow_wrapped=False).bind(None)
    except ValueError:  # it has no signature
        return
    except TypeError:
        title = "an App gives `view` one argument, the output of its node"
        help = "write `def view(state):`, and unpack a tuple inside it"
        raise PysyncError(Diagnostic(title, _labels_at(view), help)) from None


def app_showing(shader: Shader[..., Any], title: str) -> App[None]:
    """An app that only fills its window with a shader."""
    return App(_nothing, lambda _: Frame(Fill(shader)), title=title)


@node
def _nothing() -> None:
    return None


def _labels_at(function: Any) -> tuple[Label, ...]:
    try:
        source, syntax = find_function(function)
    except (AttributeError, PysyncError):
        return ()
    return (Label(source.span(syntax)),)
