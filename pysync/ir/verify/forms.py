"""The invariants of one form taken alone: chiefly, that its type agrees with those of its operands."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from pysync.ir import code, machine, processes, streams
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import BOOL, FLOAT, INT, STR, EnumType, ListType, Type, UnionType, VectorType, element_of
from pysync.ir.values import is_exactly, parts_of
from pysync.ir.walk import Tree
from pysync.values.scalars import wrap_int

_ITEMS_CHECKED = 4  # at each end of a constant list, which may have millions
_ALWAYS_WELL_FORMED = {
    *(code.Zero, code.Evaluate, code.Return, code.Break, code.Continue, code.Fail, code.Print, code.Discard),
    *(processes.Suspend, processes.LabelledBlock, processes.Leave, processes.Raise),
    *(streams.SideEffect, streams.Arm, streams.State),
}


def is_well_formed(form: Tree) -> bool:
    """Whether the form's type, operands and other fields are as its docstring says."""
    if form.__class__ in _ALWAYS_WELL_FORMED:
        return True
    match form:
        case code.Get(type_, base, index):
            return index >= 0 and base.type.parts[index : index + 1] == (type_,)
        case code.Const(type_, value):
            return _conforms(value, type_)
        case code.Prim():
            return _is_valid_primitive(form)
        case code.Assign(target, value):
            return _is_place(target) and target.type is value.type
        case code.If(test) | code.While(test):
            return test.type is BOOL
        case code.Cond(type_, test, then, otherwise):
            return _have_types([test, then, otherwise], [BOOL, type_, type_])
        case code.Make(VectorType(element, size), parts):
            components = [component for part in parts for component in part.type.parts or [part.type]]
            return components in ([element], [element] * size)
        case code.Make(type_, parts):
            return _have_types(parts, type_.parts)
        case code.Item(type_, base, index):
            return _element(base.type) is type_ and index.type is INT
        case code.Call(type_, function, args):
            fits = type_ is function.result and _have_types(args, (param.type for param in function.params))
            return fits and all(map(_is_in_memory, form.references.values()))
        case code.Do(type_, _, result):
            return result.type is type_
        case code.Swizzle(type_, code.Expr(VectorType(element, size)), indices):
            return len(indices) > 1 and type_ is VectorType(element, len(indices)) and set(indices) <= set(range(size))
        case code.Wrap(UnionType(members), code.Expr(member)) | code.Unwrap(member, code.Expr(UnionType(members))):
            return member in members
        case code.Holds(type_, code.Expr(UnionType(members)), member):
            return type_ is BOOL and member in members
        case code.ListOf(ListType(element, size), items):
            return size in (None, len(items)) and all(item.type is element for item in items)
        case code.NewList(ListType(), count):
            return count.type is INT
        case code.Length(type_, code.Expr(ListType())):
            return type_ is INT
        case code.For(counter, start, stop, step, _, independent):
            is_from_zero = isinstance(start, code.Const) and start.value == 0 and step == 1
            return _have_types([counter, start, stop], [INT] * 3) and step != 0 and (is_from_zero or not independent)
        case code.Append(target, value):
            return _is_place(target) and _element(target.type) is value.type
        case code.Truncate(code.Expr(ListType()) as target, count):
            return _is_place(target) and count.type is INT
        case code.CopyItems(code.Expr(ListType(element)) as target, at, source, start, count):
            fits = _element(source.type) is element and _have_types([at, start, count], [INT] * 3)
            return fits and _is_place(target) and source is not target
    return _is_well_formed_stream(form)


def _is_well_formed_stream(form: Tree) -> bool:
    match form:
        case streams.Equation(_, var, value) | streams.Remember(_, var, value):
            return value.type is var.type
        case streams.Fby(type_, first, then):
            return first.type is then.type is type_
        case streams.Last(type_, var, _, unset):
            return var.type is (unset or var).type is type_
        case streams.Nearby(type_, var, dx, dy):
            return _have_types([var, dx, dy], [type_, INT, INT])
        case machine.NearbyCell(type_, _, dx, dy):
            return machine.is_cell(type_) and dx.type is dy.type is INT
        case streams.When(type_, value, on, case):
            return value.type is type_ and case in _values_of(on.type)
        case streams.Merge(type_, on, cases, arms):
            return set(cases) == _values_of(on.type) and _have_types(arms, [type_] * len(_values_of(on.type)))
        case streams.NodeCall(type_, node, args):
            return type_ is node.result.type and _have_types(args, (param.type for param in node.params))
        case streams.Each(type_, node, items, shared, instances, _, keys):
            given = [_element(items.type), *(value.type for value in shared)]
            fits = given == [param.type for param in node.params] and _element(type_) is node.result.type
            return fits and (instances == "key") == (keys is not None and isinstance(keys.type, ListType))
        case streams.Branch(_, [*tested, last]):
            return last.test is None and all(arm.test and arm.test.type is BOOL for arm in tested)
        case streams.Reset(test=test) | streams.Transition(test=test):
            return test.type is BOOL
        case streams.Automaton(_, first, entered, running, states):
            guards = [guard for state in states for guard in state.unless + state.until]
            is_in_range = all(0 <= index < len(states) for guard in guards for index in guard.reaches)
            return is_in_range and all(m.type is first.type for m in [entered, running, *(g.target for g in guards)])
        case processes.Operation(verb=verb, args=args):
            return processes.ARITY.get(verb, -1) in (None, len(args))
        case processes.Try(caught) | processes.Reraise(caught) | processes.Throw(caught):
            return caught.type is STR
    return False


def _is_place(expr: code.Expr) -> bool:
    while isinstance(expr, code.Get | code.Item):
        expr = expr.base
    return isinstance(expr, code.Var)


def _is_in_memory(expr: code.Expr) -> bool:
    """Whether it is a place inside a list or inside a by-reference parameter."""
    while isinstance(expr, code.Get):
        expr = expr.base
    return expr.by_reference if isinstance(expr, code.Var) else _is_place(expr)


def _have_types(exprs: Sequence[code.Expr], types: Iterable[Type]) -> bool:
    return [expr.type for expr in exprs] == list(types)


def _element(type_: Type) -> Type | None:
    return type_.element if isinstance(type_, ListType) else None


def _values_of(type_: Type) -> set[object]:
    return set(type_.members) if isinstance(type_, EnumType) else {False, True} if type_ is BOOL else set()


def _is_valid_primitive(prim: code.Prim) -> bool:
    row, types = PRIMITIVES.get(prim.op), [arg.type for arg in prim.args]
    if row is None or len(types) != row.arity:
        return False
    if row.operands:
        return tuple(types) == row.operands and prim.type is row.result
    operand, is_equality = element_of(types[0]), prim.op in ("eq", "ne")
    is_symbol = operand is STR or isinstance(operand, EnumType)
    if not (operand in (row.python or [FLOAT]) or (is_symbol and (is_equality or prim.op == "to_int"))):
        return False
    if is_equality:
        return types[0] is types[1] and prim.type is BOOL
    sizes = {type_.size for type_ in types if isinstance(type_, VectorType)}
    result = VectorType(row.result or operand, sizes.pop()) if sizes else row.result or operand
    return not sizes and prim.type is result and all(element_of(type_) is operand for type_ in types)


def _conforms(value: Any, type_: Type) -> bool:
    if isinstance(type_, UnionType):
        return any(_conforms(value, member) for member in type_.members)
    if isinstance(type_, ListType):
        if type(value) is not list or type_.size not in (None, len(value)):
            return False
        return all(_conforms(item, type_.element) for item in value[:_ITEMS_CHECKED] + value[-_ITEMS_CHECKED:])
    if not is_exactly(value, type_) or (type_ is INT and value != wrap_int(value)):
        return False
    return isinstance(type_, VectorType) or all(map(_conforms, parts_of(value, type_), type_.parts))
