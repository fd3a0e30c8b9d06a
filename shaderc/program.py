"""The compiler's input and output, as plain data that needs no GL."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Literal

from pysync.errors import Diagnostic, Span
from pysync.ir.types import Type
from pysync.language.definitions import ShaderDefinition
from pysync.structs import struct
from shaderc.packing import Uniform
from shaderc.state.layout import MemoryLayout

Dialect = Literal["glsl330", "glsl-es", "shadertoy"]


@struct(frozen=True, slots=True)
class EntryPoint:
    """A shader, with the details of one use of it. Equal entry points compile to equal programs.

    `types` gives the types of the parameters whose annotation is not concrete. A `per_instance` parameter is bound to a
    list, of which each instance sees one item; its type is the item's.
    """

    definition: ShaderDefinition
    types: tuple[tuple[str, Type], ...] = ()
    per_instance: frozenset[str] = frozenset()


@struct(frozen=True, slots=True)
class BranchSample:
    """A texture that the shader samples in code that only some pixels run. `warnings` apply if it has mipmaps."""

    parameter: str
    sampler: str
    warnings: tuple[Diagnostic, ...]


@struct(frozen=True, slots=True)
class Stage:
    """The GLSL of a vertex or fragment stage, and what is needed to run it."""

    source: str
    uniforms: Mapping[str, Uniform] = field(default_factory=dict)  # each parameter but the first, by its Python name
    spans: Mapping[int, Span] = field(default_factory=dict)  # by line number
    branch_samples: tuple[BranchSample, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    counts_texels: bool = False  # whether it indexes a texture or reads its size

    def span_at(self, line: int) -> Span | None:
        """The Python code that a line of GLSL came from, or else that of the nearest line above. Lines count from 1."""
        return self.spans.get(max((number for number in self.spans if number <= line), default=0))


@struct(frozen=True, slots=True)
class Attribute:
    """An input of the vertex stage. It reads `count` words of a row from `packing.narrow`, starting at word `first`.

    `path` names the field of the vertex record, and `kind` is `f`, `i` or `u` for float, int or uint.
    """

    name: str
    path: str
    kind: str
    first: int
    count: int


@struct(frozen=True, slots=True)
class ShaderProgram:
    """A vertex stage and a fragment stage that link together.

    The driver may drop any uniform or attribute that is never read. With no `vertex_type`, the vertex stage has no
    attributes, and drawing three vertices fills the target. A shader that calls nodes has a `memory` plan, whose passes
    step the nodes; the program itself then only displays their outputs.
    """

    vertex: Stage
    fragment: Stage
    samplers: tuple[str, ...] = ()  # in the order of their texture units
    vertex_type: Type | None = None
    attributes: tuple[Attribute, ...] = ()
    sets_point_size: bool = False
    memory: MemoryPlan | None = None
    is_opaque: bool = False  # whether every fragment is drawn, with alpha 1

    @property
    def fragment_stages(self) -> list[Stage]:
        """The program's own fragment stage, and those that step its memory."""
        passes = (*self.memory.step, *self.memory.prime) if self.memory else ()
        return [program.fragment for program in (self, *passes)]


@struct(frozen=True, slots=True)
class MemoryPlan:
    """The passes that the runtime draws to step nodes on the GPU, for each pixel or each particle.

    Each pass of `step` reads the old memory and draws the next `PLANES_PER_PASS` planes of the new one.
    `initialised_step`, if there is one, is a faster version for use once `step` has run: it knows which cells are set.

    `nearby` must not read a cell that is still unset, so the passes of `prime` first write each cell's initial value
    into a scratch copy. That is needed on the first tick and after an edit, or on every tick if `always_prime`. An
    initial value may itself read `nearby`, so priming runs `prime_rounds` times, each reading the one before.

    For particles, `gather` copies the outputs into a data texture.
    """

    layout: MemoryLayout
    step: tuple[ShaderProgram, ...]
    initialised_step: tuple[ShaderProgram, ...] = ()
    prime: tuple[ShaderProgram, ...] = ()
    prime_rounds: int = 0
    always_prime: bool = False
    gather: ShaderProgram | None = None
