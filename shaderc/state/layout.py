"""Where each scalar of an instance lies in the textures that hold its memory.

An instance is a row of 32-bit words, four to a texture (a *plane*). Bools, enums, tags and the flags that say
whether a cell is set share words; every other scalar has a word to itself, which keeps all its bits.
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

WORD = 32
PLANE = 4


@struct(frozen=True, slots=True)
class Bits:
    """`count` bits of a word, from bit `shift` upwards."""

    word: int
    shift: int
    count: int


@struct(frozen=True, slots=True)
class StoredCell:
    """One remembered value, named as in a snapshot. Equal delays that share it are its `aliases`.

    If it is an automaton's mode, `states` lists the strings that it may be.
    """

    path: str
    type: Type
    is_set: Bits
    leaves: tuple[Bits, ...]
    aliases: tuple[str, ...] = ()
    states: tuple[str, ...] | None = None


@struct(frozen=True, slots=True)
class Layout:
    """The memory, and after it what the nodes gave on their latest tick. `used` is how many bits of each word are."""

    state: RecordType
    cells: tuple[StoredCell, ...]
    output: Type
    output_leaves: tuple[Bits, ...]
    used: tuple[int, ...]

    @property
    def state_leaves(self) -> list[Bits]:
        """The place of each leaf of `state`."""
        return [bits for cell in self.cells for bits in (cell.is_set, *cell.leaves)]

    @property
    def planes(self) -> list[int]:
        """How many components each texture has. Three cannot be drawn to."""
        counts = [min(PLANE, len(self.used) - first) for first in range(0, len(self.used), PLANE)]
        return [PLANE if count == 3 else count for count in counts]

    @property
    def word_bytes(self) -> int:
        """The size of a component: a memory as small as Life's takes one byte for each pixel."""
        return 1 if len(self.used) == 1 and self.used[0] <= 8 else 4


def bit_counts(type_: Type) -> list[int]:
    """How many bits each leaf of a type with no list in it needs."""
    if isinstance(type_, EnumType):
        return [max(1, (len(type_.members) - 1).bit_length())]
    tag = [(len(type_.members) - 1).bit_length()] if isinstance(type_, UnionType) else []
    if type_.inner or not has_data(type_):
        return tag + [count for inner in type_.inner for count in bit_counts(inner)]
    return [1 if type_ is BOOL else WORD]


def memories(state: RecordType, prefix: str = "") -> Iterator[tuple[str, Type, tuple[str, ...]]]:
    """The path, the type of the value and the aliases of each cell. A list of instances comes as it is."""
    for name, field in state.fields:
        if not isinstance(field, RecordType):
            yield prefix + name, field, ()
        elif isinstance(field.origin, Cell):
            yield prefix + name, field.parts[1], tuple(prefix + alias for alias in field.origin.aliases)
        else:
            yield from memories(field, f"{prefix}{name}.")


def owner_of(path: str, code: Iterable[Tree]) -> Tree | None:
    """The operator that a piece of memory belongs to, or failing that the call that it is somewhere inside."""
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


def lay_out(state: RecordType, output: Type, code: Sequence[Tree]) -> Layout:
    """Gives every leaf its place. `code` is what owns the state."""
    counts = bit_counts(state) + bit_counts(output)
    used: list[int] = []
    places: dict[int, Bits] = {}
    for leaf in sorted(range(len(counts)), key=lambda leaf: counts[leaf] == WORD):
        word = next((word for word, taken in enumerate(used) if taken + counts[leaf] <= WORD), len(used))
        used += [0] * (word == len(used))
        places[leaf] = Bits(word, used[word], counts[leaf])
        used[word] += counts[leaf]
    in_order = (places[leaf] for leaf in range(len(counts)))
    cells = []
    for path, type_, aliases in memories(state):
        is_set, *leaves = islice(in_order, 1 + len(bit_counts(type_)))
        cells.append(StoredCell(path, type_, is_set, tuple(leaves), aliases, _states_of(owner_of(path, code))))
    return Layout(state, tuple(cells), output, tuple(in_order), tuple(used or [0]))
