"""Lays out the memory of a node's instances in textures.

Each instance, a pixel or a particle, is a row of 32-bit words. A *plane* is a texture that holds four of those words
for every instance. A *cell* is one remembered value, with a flag that says whether it has been set, and a *leaf* is one
scalar of a value. Bools, enums, tags and flags are packed together into shared words. Every other leaf has a word to
itself, so no bits are lost.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from pysync.ir.machine import Cell
from pysync.ir.streams import Automaton, Each, Fby, NodeCall, Remember
from pysync.ir.types import BOOL, EnumType, RecordType, Type, UnionType
from pysync.ir.walk import Tree, walk
from pysync.structs import struct
from shaderc.glsl.types import has_data

WORD_BITS = 32
PLANE_WORDS = 4
PLANES_PER_PASS = 8  # OpenGL 3.3 can draw to at least this many textures at once
PARTICLE_ROW = 1024  # a particle's index is `row * PARTICLE_ROW + column` in its planes


def state_sampler(plane: int) -> str:
    """The uniform that holds a plane: the old one while stepping, and the new one while displaying the result."""
    return f"state_{plane}"


def nearby_sampler(plane: int) -> str:
    """The uniform through which `nearby` reads a plane. Its texture must repeat at the edges."""
    return f"nearby_{plane}"


@struct(frozen=True, slots=True)
class BitField:
    """The place of one leaf: `count` bits of a word, from bit `shift` upwards."""

    word: int
    shift: int
    count: int


@struct(frozen=True, slots=True)
class StoredCell:
    """The place of one remembered value. `path` names it as a snapshot does.

    `aliases` are the paths of equal delays that share the cell. If the cell is an automaton's current state, `states`
    lists the strings that it may hold.
    """

    path: str
    type: Type
    is_set: BitField
    leaves: tuple[BitField, ...]
    aliases: tuple[str, ...] = ()
    states: tuple[str, ...] | None = None


@struct(frozen=True, slots=True)
class MemoryLayout:
    """The place of every leaf of an instance: first the nodes' memory, then their outputs on the latest tick."""

    state: RecordType
    cells: tuple[StoredCell, ...]
    output: Type
    output_leaves: tuple[BitField, ...]
    bits_used: tuple[int, ...]  # in each word

    @property
    def state_leaves(self) -> list[BitField]:
        """The place of each leaf of `state`."""
        return [bits for cell in self.cells for bits in (cell.is_set, *cell.leaves)]

    @property
    def planes(self) -> list[int]:
        """The number of components of each plane. Three is rounded up to four, as RGB textures cannot be drawn to."""
        counts = [min(PLANE_WORDS, len(self.bits_used) - first) for first in range(0, len(self.bits_used), PLANE_WORDS)]
        return [PLANE_WORDS if count == 3 else count for count in counts]

    @property
    def word_bytes(self) -> int:
        """The bytes in a component: 4, or 1 for a memory of at most eight bits, such as the Game of Life's."""
        return 1 if len(self.bits_used) == 1 and self.bits_used[0] <= 8 else 4


def bit_counts(type_: Type) -> list[int]:
    """The number of bits that each leaf of a type needs. The type must hold no list."""
    if isinstance(type_, EnumType):
        return [max(1, (len(type_.members) - 1).bit_length())]
    tag = [(len(type_.members) - 1).bit_length()] if isinstance(type_, UnionType) else []
    if type_.inner or not has_data(type_):
        return tag + [count for inner in type_.inner for count in bit_counts(inner)]
    return [1 if type_ is BOOL else WORD_BITS]


def cells_of(state: RecordType, prefix: str = "") -> Iterator[tuple[str, Type, tuple[str, ...]]]:
    """Yields the path, value type and aliases of each cell. A list of instances is yielded whole, as if a cell."""
    for name, field in state.fields:
        if not isinstance(field, RecordType):
            yield prefix + name, field, ()
        elif isinstance(field.origin, Cell):
            yield prefix + name, field.parts[1], tuple(prefix + alias for alias in field.origin.aliases)
        else:
            yield from cells_of(field, f"{prefix}{name}.")


def owner_of(path: str, code: Iterable[Tree]) -> Tree | None:
    """The operator that owns the cell at `path`. If there is none, the innermost call of a node that contains it."""
    for tree in walk(code):
        if isinstance(tree, Fby | Remember | Automaton | Each) and tree.name == path:
            return tree
        if isinstance(tree, NodeCall) and path.startswith(f"{tree.name}."):
            return owner_of(path.removeprefix(f"{tree.name}."), tree.node.body) or tree
    return None


def _states_of(owner: Tree | None) -> tuple[str, ...] | None:
    if not isinstance(owner, Automaton):
        return None
    return tuple(state.value for state in owner.states if isinstance(state.value, str))


def lay_out(state: RecordType, output: Type, code: Sequence[Tree]) -> MemoryLayout:
    """Gives every leaf its place. `code` is the code that the state belongs to."""
    counts = bit_counts(state) + bit_counts(output)
    used: list[int] = []
    places: dict[int, BitField] = {}
    for leaf in sorted(range(len(counts)), key=lambda leaf: counts[leaf] == WORD_BITS):
        word = next((word for word, taken in enumerate(used) if taken + counts[leaf] <= WORD_BITS), len(used))
        used += [0] * (word == len(used))
        places[leaf] = BitField(word, used[word], counts[leaf])
        used[word] += counts[leaf]
    in_order = (places[leaf] for leaf in range(len(counts)))
    cells = []
    for path, type_, aliases in cells_of(state):
        is_set, *leaves = islice(in_order, 1 + len(bit_counts(type_)))
        cells.append(StoredCell(path, type_, is_set, tuple(leaves), aliases, _states_of(owner_of(path, code))))
    return MemoryLayout(state, tuple(cells), output, tuple(in_order), tuple(used or [0]))
