"""One version of the user's app: its compiled node, with that node's memory, and its view."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple, cast

import numpy as np

from pysync.cpu.memory import MemoryImage
from pysync.errors import Diagnostic, Label, PysyncError, Span, error_at
from pysync.front.api import parameters_of
from pysync.ir.types import Type
from pysync.ir.values import type_from_annotation
from pysync.language.source import find_function
from pysync.lazy_annotations import signature_of
from pysync.nodes import handover
from pysync.nodes.compilation import Compilation
from pysync.nodes.decorator import Node, node
from pysync.nodes.process_inspection import Breakpoints
from pysync.optimise import Options
from pysync.reuse import CodeCache
from pysync.scene import Fill, Frame, Shader, remembers
from pysync.scene.app import App
from pysync.values import Input


class Version:
    """An app, ready to step. Making one raises the compile errors of its node. `code_cache` has the version before."""

    def __init__(self, app: App[Any], engine: str, code_cache: CodeCache | None = None) -> None:
        self.app = app
        self._takes_input = takes_input(app)
        _require_one_parameter(app.view)
        self.has_logic = app.main is not _nothing
        main = cast("Node[Any, Any]", app.main)
        if code_cache is not None:
            Compilation.of(main).take_from(code_cache)
        self.instance = main.instance(engine if self.has_logic else "python")
        # Whether a frame of this version has held memory on the GPU, so that none may be left undrawn.
        self.remembers_on_gpu = False
        self.breakpoints = Breakpoints(self.instance)

    def note_memory_in(self, frame: Frame) -> bool:
        """Whether this frame of its own, or an earlier one, holds memory on the GPU."""
        self.remembers_on_gpu = self.remembers_on_gpu or remembers(frame)
        return self.remembers_on_gpu

    def step(self, io: Input) -> Any:
        """Steps the node once."""
        return self.instance.step(io) if self._takes_input else self.instance.step()

    def output_for(self, older: OlderStep) -> Any:
        """What to give `view` for a step that older code did, whose output is of other classes. No memory changes.

        The step is done again. If this code would have remembered something else, the old output is the truer,
        unless this `view` cannot take it: it may hold the old name of a state.
        """
        from pysync.nodes.migration.cells import converted

        there = handover.checkpoint(self.instance)
        handover.adopt(self.instance, older.memory_before)
        output = self.step(older.input)
        if not np.array_equal(handover.checkpoint(self.instance).words, there.words):
            with contextlib.suppress(Exception):
                old = converted(older.output, older.version._output_type, self._output_type)
                self.view(old)
                output = old
        handover.adopt(self.instance, there)
        return output

    def view(self, output: object) -> Frame:
        """The picture of an output."""
        frame = self.app.view(output)
        if not isinstance(frame, Frame):
            title = f"`view` must return a Frame, not {'None' if frame is None else 'a ' + type(frame).__name__}"
            place = _heading(self.app.view)
            raise PysyncError(Diagnostic(title, (Label(place),) if place else (), "write `return Frame(...)`"))
        return frame

    @property
    def _output_type(self) -> Type:
        return Compilation.of(self.instance.node).program(Options()).output


class OlderStep(NamedTuple):
    """A step of a version that has since been edited."""

    version: Version
    memory_before: MemoryImage
    input: Input
    output: Any


def takes_input(app: App[Any]) -> bool:
    """Whether `main` is given the `Input`. It is an error for it to need anything else."""
    main = cast("Node[Any, Any]", app.main)
    parameters = parameters_of(main)
    for index, parameter in enumerate(parameters):
        if index or parameter.type != type_from_annotation(Input):
            raise error_at(
                parameter.span,
                f"an App gives `{main.__name__}` one argument, an `Input`",
                help=f"write `def {main.__name__}(io: Input)`",
            )
    return bool(parameters)


def _require_one_parameter(view: Any) -> None:
    try:
        signature_of(view, follow_wrapped=False).bind(None)
    except ValueError:  # it has no signature
        return
    except TypeError:
        place = _heading(view)
        title = "an App gives `view` one argument, the output of its node"
        help = "write `def view(state):`, and unpack a tuple inside it"
        raise PysyncError(Diagnostic(title, (Label(place),) if place else (), help)) from None


def app_showing(shader: Shader[..., Any], title: str) -> App[None]:
    """An app that only fills its window with a shader."""
    return App(_nothing, lambda _: Frame(Fill(shader)), title=title)


@node
def _nothing() -> None:
    return None


def _heading(function: Any) -> Span | None:
    try:
        source, syntax = find_function(function)
    except (AttributeError, PysyncError):
        return None
    return source.span(syntax)
