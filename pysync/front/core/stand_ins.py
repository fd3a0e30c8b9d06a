"""Refuses a test of a value's class where compiled code would answer differently from Python.

A range, a NumPy array or a dict's view is compiled as a list, and a NumPy number as a Python number. Such a value is a
*stand-in*, and its type does not show that: `isinstance(range(3), list)` would be true. So once the program is checked,
each test that could tell the difference is traced back to the values that can reach it. Where the trace is uncertain,
the test gets only a warning, since the program may well be right.
"""

from __future__ import annotations

import types
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from pysync.errors import CompileError, Diagnostic, Span, error_at
from pysync.ir import code, processes, streams
from pysync.ir.annotations import CLASS_OF_TYPE
from pysync.ir.code import Const, Expr, Function, StandIn, Var
from pysync.ir.streams import CheckedNode
from pysync.ir.types import ListType, TupleType, Type, VectorType, members_of, types_within
from pysync.ir.walk import Tree, children, walk
from pysync.structs import struct

_Field = tuple[Type, int]  # the one part of a record or a tuple that a trace is about


def python_class(member: Type) -> type:
    """The Python class of this type's values. Not valid for textures, nor for objects known at compile time."""
    if isinstance(member, ListType | TupleType):
        return list if isinstance(member, ListType) else tuple
    cls: type | None = getattr(member, "cls", None) or CLASS_OF_TYPE.get(member)
    return cls or types.FunctionType


def stand_in(cls: type, type_: Type) -> StandIn:
    """Describes values of the class `cls` that are compiled with this type."""
    return StandIn(cls, python_class(type_), _list_depth(type_))


def _list_depth(type_: Type) -> int:
    return max((1 + _list_depth(m.element) for m in members_of(type_) if isinstance(m, ListType)), default=0)


@struct(frozen=True, slots=True)
class _ClassTest:
    value: Expr
    member: Type
    is_right_for: Callable[[type], bool]
    span: Span


class StandIns:
    """The stand-ins of one program, and the class tests that they must not reach."""

    def __init__(self) -> None:
        self.seen: set[StandIn] = set()
        self._made: dict[Expr, StandIn] = {}
        self._plain: set[Expr] = set()
        self._copies: list[tuple[Expr, Expr]] = []
        self._tests: list[_ClassTest] = []

    def marked(self, value: Expr, cls: type) -> Expr:
        """Records that in Python this value would be a `cls`, and returns the value."""
        new = stand_in(cls, value.type)
        self.seen.add(new)
        if isinstance(value, Const):
            return replace(value, stand_ins=value.stand_ins | {new})
        self._made[_result(value)] = new
        return value

    def converted(self, value: Expr) -> Expr:
        """The result of `int(x)` or `float(x)` for an `x` that has that type already. It is never a stand-in."""
        if not any(each == stand_in(each.cls, value.type) for each in self.seen):
            return value
        if isinstance(value, Const):
            return replace(value, stand_ins=frozenset())
        plain = Var(value.type, "value")
        self._plain.add(plain)
        return code.Do(value.type, [code.Assign(plain, value)], plain)

    def note_copy(self, copy: Expr, original: Expr) -> None:
        """Records that in Python the copy has the original's class, though no assignment in the IR links them."""
        self._copies.append((_result(copy), original))

    def note_test(self, value: Expr, member: Type, is_right_for: Callable[[type], bool], span: Span) -> None:
        """Records a class test that was answered at compile time for this member of the value's type."""
        self._tests.append(_ClassTest(value, member, is_right_for, span))

    def check(self, program: Function | CheckedNode) -> list[Diagnostic]:
        """Raises CompileError if a stand-in reaches a test that is wrong for it. Returns warnings where one might."""
        suspects = [
            (test, each)
            for each in sorted(self.seen, key=repr)
            for test in self._tests
            if each == stand_in(each.cls, test.member) and not test.is_right_for(each.cls)
        ]
        if not suspects:
            return []
        flow, warnings = _Flow(program, [test.value for test, _ in suspects], self._copies), []
        for test, each in suspects:
            if self._is_among(each, flow.sources(test.value, each, self._plain)):
                if self._is_among(each, flow.sources(test.value, each, self._plain | flow.merge_points)):
                    raise _refusal(test, each)
                warnings.append(replace(_refusal(test, each).diagnostic, severity="warning"))
        return warnings

    def _is_among(self, wanted: StandIn, sources: set[Expr]) -> bool:
        constants = (source for source in sources if isinstance(source, Const))
        return wanted in map(self._made.get, sources) or any(wanted in constant.stand_ins for constant in constants)


def _result(value: Expr) -> Expr:
    return _result(value.result) if isinstance(value, code.Do) else value


def _refusal(test: _ClassTest, each: StandIn) -> CompileError:
    name, is_numpy = each.cls.__name__, each.cls.__module__ == "numpy"
    what = f"NumPy's `{name}`" if is_numpy else f"a `{name}`"
    title = f"this value may be {what}, which compiled code cannot tell from Python's `{each.kept_as.__name__}`"
    help = "convert it with `.tolist()` at the top of the file" if is_numpy else "make it a list with `list(...)` first"
    return error_at(test.span, title, help=help)


class _Flow:
    """A graph of where values come from. It merges all assignments to a variable, and all calls of a function."""

    def __init__(self, program: Function | CheckedNode, tested: list[Expr], copies: list[tuple[Expr, Expr]]) -> None:
        self._given: dict[Expr | Function, list[Expr]] = defaultdict(list)
        self._exchanged: list[Expr] = []  # every value that processes receive from outside or from each other
        self._receivers: set[Var] = set()
        self._entered: set[object] = set()
        self._assignments: Counter[Expr] = Counter()
        self._calls: dict[Function, list[Expr]] = defaultdict(list)
        for copy, original in copies:
            self._given[copy].append(original)
        self._enter(program)
        self._read(tested, program)

    @property
    def merge_points(self) -> set[Expr]:
        """The variables and calls where the graph merges several values, so that a trace through them is uncertain."""
        reassigned = {var for var, count in self._assignments.items() if count > 1 and isinstance(var, Var)}
        return reassigned.union(*(calls for calls in self._calls.values() if len(calls) > 1))

    def sources(self, value: Expr, wanted: StandIn, stops: set[Expr]) -> set[Expr]:
        """The expressions from which the `wanted` stand-in could reach the value without passing through `stops`."""
        found: set[tuple[Expr, _Field | None]] = set()
        pending: list[tuple[Expr, _Field | None]] = [(value, None)]
        while pending:
            expr, field = step = pending.pop()
            if step in found or expr in stops or isinstance(expr.type, VectorType):  # a vector converts its parts
                continue
            if any(stand_in(wanted.cls, inner) == wanted for inner in types_within(expr.type)):
                found.add(step)
                if isinstance(expr, code.Get):
                    pending.append((expr.base, (expr.base.type, expr.index)))
                elif isinstance(expr, code.Make) and field and field[0] is expr.type:
                    pending.append((expr.parts[field[1]], None))
                else:
                    pending += [(source, field) for source in (*self._given.get(expr, ()), *self._passed_on(expr))]
        return {expr for expr, _ in found}

    def _passed_on(self, expr: Expr) -> Iterable[Expr]:
        match expr:
            case code.Prim() | code.Length() | code.NewList() | code.Holds():
                return ()
            case code.Item(base=inner) | code.Do(result=inner) | streams.When(value=inner):
                return [inner]
            case code.Cond():
                return [expr.then, expr.otherwise]
            case processes.Advance() | processes.Operation():
                return self._exchanged
            case Var():
                return self._exchanged if expr in self._receivers else ()
            case code.Call():
                return self._given.get(expr.function, ())
            case streams.NodeCall() | streams.Each():
                return [expr.node.result]
        return [child for child in children(expr) if isinstance(child, Expr)]

    def _enter(self, callee: Function | CheckedNode, args: Sequence[Expr] = ()) -> None:
        for param, arg in zip(callee.params, args):
            self._given[param].append(arg)
        if callee not in self._entered:
            self._entered.add(callee)
            self._assignments.update(callee.params)
            self._read(callee.body, callee)

    def _read(self, body: Iterable[Tree], owner: Function | CheckedNode) -> None:
        for tree in walk(body):
            match tree:
                case code.Assign() | code.Append():
                    self._store(tree.target, tree.value)
                    self._assignments[tree.target] += isinstance(tree, code.Assign)
                case code.CopyItems():
                    self._store(tree.target, tree.source)
                case streams.Equation(var=var, value=value) | streams.Remember(var=var, first=value):
                    self._store(var, value)
                case code.Return() if isinstance(owner, Function):
                    self._given[owner].append(tree.value)
                case streams.Automaton():
                    targets = [guard.target for state in tree.states for guard in (*state.unless, *state.until)]
                    for mode in (tree.entered, tree.running):
                        self._given[mode] += [tree.first, *targets]
                case processes.Advance(system=processes.System(kinds=kinds)):
                    self._exchanged += owner.params
                    for kind in kinds:
                        self._receivers.update(kind.params)
                        self._read(kind.body, owner)
                case processes.Operation():
                    self._exchanged += tree.args
                case code.Call():
                    self._calls[tree.function].append(tree)
                    self._enter(tree.function, tree.args)
                case streams.NodeCall():
                    self._enter(tree.node, tree.args)
                case streams.Each():
                    self._enter(tree.node, [tree.items, *tree.shared])

    def _store(self, place: Expr, value: Expr) -> None:
        while isinstance(place, code.Item | code.Get | code.Unwrap):
            place = place.value if isinstance(place, code.Unwrap) else place.base
        self._given[place].append(value)
