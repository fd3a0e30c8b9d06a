"""Program slicing: finds the statements that a statement depends on, and whether any pixel can safely run them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set

from pysync.ir import code
from pysync.ir.effects import Effect, effects_of
from pysync.ir.structure import blocks_in
from pysync.ir.types import FLOAT, RecordType, element_of
from pysync.ir.walk import Tree, children, functions_from, walk
from pysync.optimise.variables import changed_by, operands_of, variables_in
from shaderc.derivatives.forms import jumps_out_of
from shaderc.derivatives.uniformity import Uniformity
from shaderc.glsl.builtins import FUNCTION_TEMPLATES
from shaderc.glsl.declarations import always_sets

# Functions that are undefined for some arguments, and functions that are commonly used to guard against that.
_PARTIAL = frozenset({"sqrt", "log", "log2", "log10", "log1p", "asin", "acos", "acosh", "atanh"})
_KEEPING_IN_RANGE = frozenset({"abs", "max", "min", "clamp", "fract", "length", "distance", "smoothstep", "exp"})


def set_by(statement: code.Stmt) -> set[code.Var]:
    """The variables that the statement assigns as a whole, on every path through it."""
    return {var for var in set(changed_by(statement)) if always_sets(statement, var)}


def read_by(block: Sequence[code.Stmt], assigned: Set[code.Var] = frozenset()) -> set[code.Var]:
    """The variables that the block may read before it assigns them."""
    found: set[code.Var] = set()
    for statement in block:
        found |= set(variables_in(operands_of(statement))) - assigned
        own = {statement.counter} if isinstance(statement, code.For) else set()
        for inner in blocks_in(statement):
            found |= read_by(inner, assigned | own)
        assigned = assigned | set_by(statement)
    return found


def needed_by(statement: code.Stmt) -> set[code.Var]:
    """The variables that the statement reads, and those that it changes only in part or on some paths."""
    counters = {form.counter for form in walk(statement) if isinstance(form, code.For)}
    return read_by([statement]) | (set(changed_by(statement)) - set_by(statement) - counters)


def slice_for(block: Sequence[code.Stmt], position: int) -> list[int]:
    """The positions of a statement and of the earlier ones that it depends on, in order."""
    found, needed = [position], needed_by(block[position])
    for earlier in reversed(range(position)):
        if not needed.isdisjoint(changed_by(block[earlier])):
            found.append(earlier)
            needed = (needed - set_by(block[earlier])) | needed_by(block[earlier])
    return found[::-1]


def slice_in_loop(body: Sequence[code.Stmt], position: int) -> list[int]:
    """Like `slice_for` in a loop's body, where a statement also depends on those of earlier iterations."""
    found = set(slice_for(body, position))
    while True:
        carried = set().union(*(needed_by(body[at]) for at in found))
        more = {at for at, statement in enumerate(body) if not carried.isdisjoint(changed_by(statement))}
        if more <= found:
            return sorted(found)
        found |= more


def can_speculate(statement: code.Stmt, uniformity: Uniformity) -> bool:
    """Whether any pixel may run the statement: it only assigns variables, and ends quickly whatever they hold."""
    if jumps_out_of(statement) or effects_of(statement) & (Effect.DISCARDS | Effect.REMEMBERS):
        return False
    return not any(
        isinstance(form, code.While) or form in uniformity.unbounded or getattr(form, "references", None)
        for form in _forms_run_by([statement])
    )


def is_guarded(statements: Sequence[code.Stmt], tests: Iterable[code.Expr], uniformity: Uniformity) -> bool:
    """Whether the tests seem to guard the statements against invalid operands, as in `if x > 0: y = sqrt(x)`."""
    if not any(_is_partial(form) and form in uniformity.varying for form in _forms_run_by(statements)):
        return False
    return not set(_places_in(tests)).isdisjoint(_places_in(statements))


def _forms_run_by(statements: Sequence[code.Stmt]) -> Iterator[Tree]:
    yield from walk(statements)
    called = [form.function for form in walk(statements) if isinstance(form, code.Call)]
    for function in functions_from([each for each in called if each.builtin not in FUNCTION_TEMPLATES]):
        yield from () if function.builtin in FUNCTION_TEMPLATES else walk(function.body)


def _is_partial(form: Tree) -> bool:
    match form:
        case code.Prim(op="pow", args=[operand, exponent]) if element_of(exponent.type) is FLOAT:
            is_whole = isinstance(exponent, code.Const) and isinstance(exponent.value, float) and not exponent.value % 1
            return not is_whole and not _is_kept_in_range(operand)
        case code.Prim(op=op, args=[operand]) if op in _PARTIAL:
            return not _is_kept_in_range(operand)
    return isinstance(form, code.Unwrap)


def _is_kept_in_range(operand: code.Expr) -> bool:
    name = operand.function.name if isinstance(operand, code.Call) else getattr(operand, "op", None)
    return name in _KEEPING_IN_RANGE


def _places_in(trees: Iterable[Tree]) -> Iterator[object]:
    """The variables that are mentioned. Each field of a record counts as one, so that `px.xy` is not `px.uv`."""
    for tree in trees:
        match tree:
            case code.Get(base=code.Var(type=RecordType()) as var, index=index):
                yield var, index
            case code.Var():
                yield tree
            case _:
                yield from _places_in(children(tree))
