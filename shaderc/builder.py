"""What every stage has: an entry function whose parameters are uniforms, and a `main` that calls it."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from pysync.errors import Diagnostic, Span, error_at
from pysync.ir.annotations import type_of_class
from pysync.ir.code import Assign, Function, Prim, Var
from pysync.ir.types import RecordType
from pysync.optimise.variables import changed_by
from pysync.values import Pixel
from shaderc import packing
from shaderc.derivatives.forms import at_full_size, forms_reached, may_strand_derivatives
from shaderc.dialects import Target
from shaderc.glsl.module import Section
from shaderc.glsl.prepare import polish
from shaderc.glsl.text import Code, Line, binary, braced, call
from shaderc.glsl.types import has_data
from shaderc.glsl.words import load_item
from shaderc.glsl.writer import Global, Writer
from shaderc.program import BranchSample, Stage
from shaderc.uniforms import declare_constant, declare_instances, declare_uniform

PIXEL = type_of_class(Pixel)

# What OpenGL 3.3 promises for each stage.
TEXTURE_UNITS = 16
UNIFORM_SCALARS = 1024


class StageBuilder:
    """Use `enter`, then `say` each line of `main`, then `finish`."""

    def __init__(self, target: Target, taken: Iterable[str] = ()) -> None:
        self.target = target
        self.writer = Writer(taken)
        self.module, self.types = self.writer.module, self.writer.types
        self._uniforms: dict[str, packing.Uniform] = {}
        self._main: list[str] = []
        self._entry = ""
        self._span: Span | None = None
        self._passed: list[Var] = []
        self._per_instance: Collection[str] = ()
        self._branch_samples: list[BranchSample] = []
        self._warnings: list[Diagnostic] = []
        self._counts_texels = False

    def enter(
        self,
        function: Function,
        given: Collection[Var],
        per_instance: Collection[str] = (),
        constants: Mapping[str, Any] | None = None,
        interpolated: Var | None = None,
    ) -> None:
        """Writes a prepared function. `main` will pass `given`; the rest are uniforms, or else `constants`.

        It runs on a grid of pixels if it is given a `Pixel`, or what a vertex shader returned, as `interpolated`.
        """
        textures: Mapping[tuple[str, int], Sequence[Diagnostic]] = {}
        if not interpolated and not any(param.type is PIXEL for param in given):
            function = at_full_size(function)
        elif may_strand_derivatives(function):
            from shaderc.derivatives.mending import mend

            function, textures, self._warnings = mend(function, given, interpolated, mipmaps=self.target.mipmaps)
        self._span, self._per_instance, self._counts_texels = function.span, per_instance, _counts_texels(function)
        self._passed = [param for param in function.params if param in given or param.name in per_instance]
        function = _with_read_only_uniforms(polish(function), self._passed)
        self.writer.write_callees(function)  # first, so that their locals keep names that uniforms also have
        globals_: dict[Var, Global] = {}
        channels = iter(self.target.channels)
        for param in function.params:
            if param in given:
                continue
            if param.name in per_instance:
                self._uniforms[param.name] = declare_instances(self.writer, param)
            elif constants is not None:
                value = constants.get(param.name, inspect.Parameter.empty)
                globals_[param] = declare_constant(self.writer, param, value, channels)
            else:
                self._uniforms[param.name], globals_[param] = declare_uniform(self.writer, param)
        scalars = sum(param.type.breadth for param in globals_)
        if scalars > UNIFORM_SCALARS:
            title = f"the parameters of `{function.name}` have {scalars} numbers, and the GPU takes {UNIFORM_SCALARS}"
            raise error_at(function.span, title, help="pass them in a list, which may be of any length")
        self._entry = self.writer.write(function, globals_)
        self._branch_samples = [
            BranchSample(param.name, sampler, tuple(textures[param.name, slot]))
            for param, held in globals_.items()
            for slot, sampler in enumerate(held.samplers)
            if sampler and (param.name, slot) in textures
        ]

    def call_entry(self, given: Sequence[Code | None], instance: Code | None = None) -> Code:
        """The call of the entry. `given` is the data of each given parameter, in order."""
        args, waiting = [], list(given)
        for param in self._passed:
            sampler = self._uniforms[param.name].sampler if param.name in self._per_instance else None
            arg = None if sampler else waiting.pop(0)
            if sampler and instance and has_data(param.type):
                arg = load_item(self.module, self.types, param.type, sampler, instance)
            args += [arg] if arg else []
        return call(self._entry, *args)

    def say(self, text: str) -> None:
        """Adds a line to `main`."""
        self._main.append(text)

    def let(self, glsl_type: str, wanted: str, value: Code) -> Code:
        """Declares a variable in `main`."""
        name = self.module.names.fresh(wanted)
        self.say(f"{glsl_type} {name} = {value};")
        return Code(name)

    def frame(self, name: str) -> Code:
        """One of `packing.BUILT_IN_UNIFORMS`."""
        if self.target.frame:
            return Code(self.target.frame[name])
        if name not in self.module.uniforms:
            self.module.uniforms.append(name)
            self.module.add(Section.UNIFORMS, f"uniform {packing.BUILT_IN_UNIFORMS[name]} {name};")
        return Code(name)

    def position(self) -> Code:
        """Where the fragment is, in window units."""
        position = Code(self.target.position)
        return position if self.target.frame else binary(position, "*", self.frame(packing.FRAME_SCALE))

    def pixel(self, position: Code) -> Code:
        """The `Pixel` at a position."""
        assert isinstance(PIXEL, RecordType)
        xy, size = self.let("vec2", "xy", position), self.frame(packing.FRAME_SIZE)
        fields = {
            "xy": xy,
            "uv": binary(xy, "/", size),
            "size": size,
            "time": self.frame(packing.FRAME_TIME),
            "frame": self.frame(packing.FRAME_NUMBER),
            "mouse": self.frame(packing.FRAME_MOUSE),
        }
        return call(self.types.name(PIXEL), *(fields[name] for name in PIXEL.positions))

    def output(self, glsl_type: str, wanted: str, location: int = 0) -> str:
        """Declares an output of a fragment stage."""
        name = self.module.names.fresh(wanted)
        self.module.add(Section.INTERFACE, f"layout(location = {location}) out {glsl_type} {name};")
        return name

    def finish(self) -> Stage:
        """The whole source."""
        if (count := len(self.module.samplers)) > TEXTURE_UNITS:
            title = f"this needs {count} textures, lists and node memory included, and the GPU has {TEXTURE_UNITS}"
            raise error_at(self._span, title, help="put lists of one length together, as a list of records")
        self.module.add(
            Section.FUNCTIONS, [Line(line.text, self._span) for line in braced(self.target.main, self._main)]
        )
        lines = [*map(Line, self.target.preamble), *self.module.lines()]
        spans = {number: line.span for number, line in enumerate(lines, 1) if line.span}
        source = "".join(f"{line.text}\n" for line in lines)
        return Stage(
            source, self._uniforms, spans, tuple(self._branch_samples), tuple(self._warnings), self._counts_texels
        )


def _counts_texels(function: Function) -> bool:
    forms = forms_reached(function)
    return any(isinstance(form, Prim) and form.op in ("texture_fetch", "texture_size") for form in forms)


def _with_read_only_uniforms(function: Function, passed: Collection[Var]) -> Function:
    """A uniform cannot be assigned, so a parameter that is gets a copy."""
    changed = set(changed_by(function.body)).difference(passed)
    originals = {param: Var(param.type, param.name, param.span) for param in function.params if param in changed}
    return dataclasses.replace(
        function,
        params=[originals.get(param, param) for param in function.params],
        body=[*(Assign(copy, original) for copy, original in originals.items()), *function.body],
    )
