"""Builds one stage: its entry function, the uniforms that hold that function's parameters, and `main`."""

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
from shaderc.derivatives.forms import has_derivatives_and_branches, reachable_forms, sample_at_level_zero
from shaderc.derivatives.repair import repair_derivatives
from shaderc.dialects import Profile
from shaderc.glsl.module import Section
from shaderc.glsl.prepare import finalise
from shaderc.glsl.text import Code, SourceLine, binary, braced, call
from shaderc.glsl.types import has_data
from shaderc.glsl.words import load_item
from shaderc.glsl.writer import Binding, Writer
from shaderc.packing import BUILT_IN_UNIFORMS, FRAME_MOUSE, FRAME_NUMBER, FRAME_SCALE, FRAME_SIZE, FRAME_TIME, Uniform
from shaderc.program import BranchSample, Stage
from shaderc.uniforms import declare_constant, declare_instances, declare_uniform

PIXEL = type_of_class(Pixel)

# The least that OpenGL 3.3 guarantees for each stage.
TEXTURE_UNITS = 16
UNIFORM_SCALARS = 1024


class StageBuilder:
    """One vertex or fragment stage under construction.

    Call `write_entry`, then `emit` for each line of `main`, then `finish`. `taken` lists names to stay clear of.
    """

    def __init__(self, profile: Profile, taken: Iterable[str] = ()) -> None:
        self.profile = profile
        self.writer = Writer(taken)
        self.module, self.types = self.writer.module, self.writer.types
        self._uniforms: dict[str, Uniform] = {}
        self._main: list[str] = []
        self._entry = ""
        self._span: Span | None = None
        self._passed: list[Var] = []
        self._per_instance: Collection[str] = ()
        self._branch_samples: list[BranchSample] = []
        self._warnings: list[Diagnostic] = []
        self._counts_texels = False

    def write_entry(
        self,
        function: Function,
        given: Collection[Var],
        per_instance: Collection[str] = (),
        constants: Mapping[str, Any] | None = None,
        interpolated: Var | None = None,
    ) -> None:
        """Writes the entry function, which must have been through `prepare`, and declares its parameters.

        `main` passes the parameters in `given`, and loads those named in `per_instance` from data textures. The rest
        become uniforms or, if `constants` has their values, constants.

        `interpolated` is the parameter that receives a vertex shader's result. Only a function that has one, or that is
        given a `Pixel`, has neighbouring pixels to take derivatives from.
        """
        textures: Mapping[tuple[str, int], Sequence[Diagnostic]] = {}
        if not interpolated and not any(param.type is PIXEL for param in given):
            function = sample_at_level_zero(function)
        elif has_derivatives_and_branches(function):
            function, textures, self._warnings = repair_derivatives(
                function, given, interpolated, mipmaps=self.profile.mipmaps
            )
        self._span, self._per_instance, self._counts_texels = function.span, per_instance, _counts_texels(function)
        self._passed = [param for param in function.params if param in given or param.name in per_instance]
        function = _with_read_only_uniforms(finalise(function), self._passed)
        self.writer.write_callees(function)  # first, so that their locals may share names with uniforms
        globals_: dict[Var, Binding] = {}
        channels = iter(self.profile.channels)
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
            for param, binding in globals_.items()
            for slot, sampler in enumerate(binding.samplers)
            if sampler and (param.name, slot) in textures
        ]

    def call_entry(self, given: Sequence[Code | None], instance: Code | None = None) -> Code:
        """The call of the entry function. `given` has a value for each given parameter, or None if it has no data."""
        args, remaining = [], list(given)
        for param in self._passed:
            sampler = self._uniforms[param.name].sampler if param.name in self._per_instance else None
            arg = None if sampler else remaining.pop(0)
            if sampler and instance and has_data(param.type):
                arg = load_item(self.module, self.types, param.type, sampler, instance)
            args += [arg] if arg else []
        return call(self._entry, *args)

    def emit(self, text: str) -> None:
        """Adds a line to `main`."""
        self._main.append(text)

    def declare(self, glsl_type: str, wanted: str, value: Code) -> Code:
        """Declares a variable in `main`, under a name as close to `wanted` as is free."""
        name = self.module.names.fresh(wanted)
        self.emit(f"{glsl_type} {name} = {value};")
        return Code(name)

    def frame_uniform(self, name: str) -> Code:
        """Reads one of `BUILT_IN_UNIFORMS`, and declares it on first use."""
        if self.profile.host_uniforms:
            return Code(self.profile.host_uniforms[name])
        if name not in self.module.uniforms:
            self.module.uniforms.append(name)
            self.module.add(Section.UNIFORMS, f"uniform {BUILT_IN_UNIFORMS[name]} {name};")
        return Code(name)

    def position(self) -> Code:
        """Where the fragment is, in window units."""
        position = Code(self.profile.position)
        return position if self.profile.host_uniforms else binary(position, "*", self.frame_uniform(FRAME_SCALE))

    def pixel(self, position: Code) -> Code:
        """The `Pixel` at a position."""
        assert isinstance(PIXEL, RecordType)
        xy, size = self.declare("vec2", "xy", position), self.frame_uniform(FRAME_SIZE)
        fields = {
            "xy": xy,
            "uv": binary(xy, "/", size),
            "size": size,
            "time": self.frame_uniform(FRAME_TIME),
            "frame": self.frame_uniform(FRAME_NUMBER),
            "mouse": self.frame_uniform(FRAME_MOUSE),
        }
        return call(self.types.name(PIXEL), *(fields[name] for name in PIXEL.positions))

    def output(self, glsl_type: str, wanted: str, location: int = 0) -> str:
        """Declares an output of a fragment stage."""
        name = self.module.names.fresh(wanted)
        self.module.add(Section.INTERFACE, f"layout(location = {location}) out {glsl_type} {name};")
        return name

    def finish(self) -> Stage:
        """The finished stage. Raises CompileError if it needs too many textures."""
        if (count := len(self.module.samplers)) > TEXTURE_UNITS:
            title = f"this needs {count} textures, lists and node memory included, and the GPU has {TEXTURE_UNITS}"
            raise error_at(self._span, title, help="put lists of one length together, as a list of records")
        main = [SourceLine(line.text, self._span) for line in braced(self.profile.main, self._main)]
        self.module.add(Section.FUNCTIONS, main)
        lines = [*map(SourceLine, self.profile.preamble), *self.module.lines()]
        spans = {number: line.span for number, line in enumerate(lines, 1) if line.span}
        source = "".join(f"{line.text}\n" for line in lines)
        return Stage(
            source, self._uniforms, spans, tuple(self._branch_samples), tuple(self._warnings), self._counts_texels
        )


def _counts_texels(function: Function) -> bool:
    forms = reachable_forms(function)
    return any(isinstance(form, Prim) and form.op in ("texture_fetch", "texture_size") for form in forms)


def _with_read_only_uniforms(function: Function, passed: Collection[Var]) -> Function:
    """Gives each uniform parameter that the function assigns a local copy, since GLSL cannot assign a uniform."""
    changed = set(changed_by(function.body)).difference(passed)
    originals = {param: Var(param.type, param.name, param.span) for param in function.params if param in changed}
    return dataclasses.replace(
        function,
        params=[originals.get(param, param) for param in function.params],
        body=[*(Assign(copy, original) for copy, original in originals.items()), *function.body],
    )
