"""What the compiler is given and what it gives back: plain data, with no GL in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Literal

from pysync.errors import Diagnostic, Span
from pysync.ir.types import Type
from pysync.language.definitions import ShaderDefinition
from pysync.structs import struct
from shaderc.packing import Uniform

if TYPE_CHECKING:
    from shaderc.state.plan import MemoryPlan

Dialect = Literal["glsl330", "glsl-es", "shadertoy"]


@struct(frozen=True, slots=True)
class Entry:
    """A shader as it is used in one stage. Equal entries compile to equal programs.

    `types` is for the parameters whose annotation is not concrete. A `per_instance` parameter is bound to a
    list, of which each instance sees one item; its type is the item's.
    """

    definition: ShaderDefinition
    types: tuple[tuple[str, Type], ...] = ()
    per_instance: frozenset[str] = frozenset()


@struct(frozen=True, slots=True)
class BranchSample:
    """A texture that the shader samples where only some pixels go. `warnings` are due if it has mipmaps."""

    parameter: str
    sampler: str
    warnings: tuple[Diagnostic, ...]


@struct(frozen=True, slots=True)
class Stage:
    """One stage's source. `uniforms` has each parameter but the first, by its Python name.

    If it `counts_texels`, it indexes a texture or takes its size.
    """

    source: str
    uniforms: Mapping[str, Uniform] = field(default_factory=dict)
    spans: Mapping[int, Span] = field(default_factory=dict)
    branch_samples: tuple[BranchSample, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    counts_texels: bool = False

    def span_at(self, line: int) -> Span | None:
        """The Python behind a line of the source, counted from 1, or else behind the nearest line above."""
        return self.spans.get(max((known for known in self.spans if known <= line), default=0))


@struct(frozen=True, slots=True)
class Attribute:
    """An input of the vertex stage: `count` words of a row of `packing.narrow`, from word `first`.

    `path` names the field of the vertex record, and `kind` is `f`, `i` or `u`.
    """

    name: str
    path: str
    kind: str
    first: int
    count: int


@struct(frozen=True, slots=True)
class Program:
    """Two stages that link. The driver may drop any uniform or attribute that is never read.

    Each of `samplers` takes the texture unit of its position. With no `vertex_type`, the vertex stage has no
    attributes and three vertices fill the target. A shader that calls nodes has `memory`: this program then
    only shows what the passes of that plan have computed. If it `is_opaque`, every fragment is drawn with alpha 1.
    """

    vertex: Stage
    fragment: Stage
    samplers: tuple[str, ...] = ()
    vertex_type: Type | None = None
    attributes: tuple[Attribute, ...] = ()
    sets_point_size: bool = False
    memory: MemoryPlan | None = None
    is_opaque: bool = False

    @property
    def fragment_stages(self) -> list[Stage]:
        """Its own, and those that step its memory."""
        passes = (*self.memory.step, *self.memory.prime) if self.memory else ()
        return [program.fragment for program in (self, *passes)]
