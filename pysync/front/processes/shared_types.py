"""The types that the processes of one system share: those of the values that they yield, and of their messages."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import field

from pysync.errors import CompileError, Span
from pysync.ir.join import fitting_member, join
from pysync.ir.types import NONE, Type, UnionType, members_of, union_of
from pysync.language.definitions import Definition
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Launch:
    """A process with the types of its arguments. Each distinct launch is compiled as one *kind* of process."""

    definition: Definition
    types: tuple[tuple[str, Type], ...]
    span: Span = field(compare=False)


@struct(slots=True)
class SharedTypes:
    """The types that each process yields, and the types of the messages that are sent."""

    yielded: dict[Definition, set[Type]] = field(default_factory=dict)
    sent: set[Type] = field(default_factory=set)

    @property
    def value(self) -> Type:
        """The type of any value that a process can yield, including None."""
        return merged([NONE, *(type_ for types in self.yielded.values() for type_ in types)])

    @property
    def message(self) -> Type:
        """The type of any message in an inbox."""
        return merged(self.sent)

    def value_of(self, definition: Definition) -> Type:
        """The members of `value` that this process yields."""
        members = [member for type_ in self.yielded.get(definition, ()) for member in members_of(type_)]
        return union_of(filter(None, (fitting_member(member, self.value) for member in members if member is not NONE)))


TypeQuery = Callable[[SharedTypes], Type]


@struct(slots=True)
class ProcessRound:
    """One check of one kind of process. `assumed` holds the shared types that the previous pass found.

    Errors are saved in `errors`, since they may go away once the types have widened.
    """

    input: Type
    assumed: SharedTypes
    sub_processes: int  # so far in this pass over all the kinds
    errors: list[CompileError] = field(default_factory=list)
    answers: list[tuple[TypeQuery, Type]] = field(default_factory=list)

    def ask(self, query: TypeQuery) -> Type:
        """Returns one of the assumed types, and records that this check depends on it."""
        self.answers.append((query, query(self.assumed)))
        return self.answers[-1][1]

    def holds_for(self, shared: SharedTypes) -> bool:
        """Whether the check would have gone the same way with these shared types."""
        return all(query(shared) is answer for query, answer in self.answers)


def merged(types: Iterable[Type]) -> Type:
    """One type for all of these: a union, in which types such as `int` and `float` are joined into one member."""
    members: list[Type] = []
    for member in members_of(union_of(types)):
        for other in list(members):
            joined = join(other, member)
            if joined is not None and not isinstance(joined, UnionType):
                members.remove(other)
                member = joined
        members.append(member)
    return union_of(members)
