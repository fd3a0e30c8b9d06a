"""The environment: which variable each name refers to at one point of a function, and what tests have proved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import field, replace

from pysync.errors import Span
from pysync.ir import build
from pysync.ir.code import Assign, Expr, Get, Stmt, Unwrap, Var, Zero
from pysync.ir.convert import convert, narrow
from pysync.ir.join import join
from pysync.ir.streams import Last
from pysync.ir.types import INT, UINT, Type, VectorType, union_of
from pysync.language.source import FunctionSyntax
from pysync.structs import struct

# Identifies a value that can be narrowed: a variable, then the fields that lead from it, as in `ball.owner`.
Path = tuple[Hashable, ...]


@struct(frozen=True, slots=True)
class Bound:
    """A name that has a value. `owned` counts its levels of list that have no other name (see `ownership`)."""

    value: Expr
    owned: int = 0
    shared_at: Span | None = field(default=None, compare=False)


@struct(frozen=True, slots=True)
class LocalFunction:
    """A name for a nested function. Its captures are read wherever it is used, to match Python's late binding."""

    syntax: FunctionSyntax


@struct(frozen=True, slots=True)
class Unusable:
    """A name that cannot be read here, with the reason and the help for the error."""

    reason: str = field(compare=False)
    help: str = field(compare=False)


Binding = Bound | LocalFunction | Unusable
MAYBE_UNSET = Unusable("may have no value here", "give it a value before the `if` or the loop")


@struct(slots=True)
class Env:
    """What is known at one point. `facts` has the narrowed types of unions, and `known` the values of constant ints."""

    names: dict[str, Binding] = field(default_factory=dict)
    facts: dict[Path, Type] = field(default_factory=dict)
    known: dict[Var, int] = field(default_factory=dict)

    def copy(self) -> Env:
        return Env(dict(self.names), dict(self.facts), dict(self.known))

    def knowing(self, path: Path | None, type_: Type) -> Env:
        """A copy in which the union at `path` is narrowed."""
        result = self.copy()
        if path is not None:
            result.facts[path] = type_
        return result

    def forget(self, variables: Collection[Expr]) -> None:
        """Drops what is known about variables that are being assigned."""
        self.facts = {path: type_ for path, type_ in self.facts.items() if path[0] not in variables}
        self.known = {var: value for var, value in self.known.items() if var not in variables}

    def known_int(self, expr: Expr) -> int | None:
        """The value of an int expression, if it is known at compile time."""
        value = build.constant(expr, self.known) if expr.type in (INT, UINT) else None
        return None if value is None else int(value)

    def type_of(self, expr: Expr) -> Type:
        """The expression's type, narrowed by the facts."""
        path = path_of(expr) if self.facts else None
        return self.facts.get(path, expr.type) if path else expr.type


def path_of(expr: Expr) -> Path | None:
    """The key of this expression in `Env.facts`, or None if facts cannot be kept about it."""
    match expr:
        case Var():
            return (expr,)
        case Last(var=var):
            return (var, "last")
        case Get(base=base, index=index) if start := path_of(base):
            return (*start, index)
        case Unwrap(value=value) if start := path_of(value):
            return (*start, expr.type)
    return None


VariableMaker = Callable[[str, Type], Var]


def meet(envs: Sequence[Env], variable: VariableMaker | None = None) -> Env:
    """The environment where paths join.

    A name whose type differs between them moves to a variable of the common type, which `variable` supplies. Without
    `variable`, such a name becomes unusable.
    """
    first, *others = envs
    result = Env()
    for name in dict.fromkeys(name for env in envs for name in env.names):
        binding = first.names.get(name, MAYBE_UNSET)
        if any(env.names.get(name) is not binding for env in others):
            binding = _meet_name(name, envs, variable)
        result.names[name] = binding
    for path in first.facts:
        if all(path in env.facts for env in others):
            result.facts[path] = union_of(env.facts[path] for env in envs)
    result.known = {var: value for var, value in first.known.items() if all(e.known.get(var) == value for e in others)}
    for name, binding in result.names.items():
        values = (getattr(env.names.get(name), "value", None) for env in envs)
        if isinstance(binding, Bound) and any(value is not binding.value for value in values):
            result.forget([binding.value])
    return result


def _meet_name(name: str, envs: Sequence[Env], variable: VariableMaker | None) -> Binding:
    bindings = [env.names.get(name, MAYBE_UNSET) for env in envs]
    if unusable := [binding for binding in bindings if isinstance(binding, Unusable)]:
        return unusable[0]
    bound = [binding for binding in bindings if isinstance(binding, Bound)]
    if len(bound) < len(bindings):
        if all(binding == bindings[0] for binding in bindings):
            return bindings[0]
        return Unusable("is a different function on each path that leads here", "choose inside one function")
    weakest = min(bound, key=lambda binding: binding.owned)
    if all(binding.value is weakest.value for binding in bound):
        return weakest
    if variable is None:
        return Unusable("changes its type on only some of the paths that lead here", "use an `if` statement for that")
    common = envs[0].type_of(bound[0].value)
    for env, binding in zip(envs, bound):
        other = env.type_of(binding.value)
        joined = join(common, other)
        if joined is None:
            vector = next((type_ for type_ in (common, other) if isinstance(type_, VectorType)), "vec2")
            help = f"give it the same type on both, such as `{vector}(0)` in place of `0`"
            return Unusable(f"is `{common}` on one path that leads here and `{other}` on another", help)
        common = joined
    if build.is_unit(common):
        return bound[0] if isinstance(bound[0].value, Zero) else Bound(Zero(common))
    return replace(weakest, value=variable(name, common))


def adapt(env: Env, target: Env) -> list[Stmt]:
    """The assignments that move each name into the variable that `target` has for it. Updates `env` to match."""
    moves: list[Stmt] = []
    for name, wanted in target.names.items():
        current = env.names.get(name)
        if isinstance(wanted, Bound) and isinstance(current, Bound) and current.value is not wanted.value:
            if isinstance(wanted.value, Var):
                value = narrow(current.value, env.type_of(current.value))
                moves.append(Assign(wanted.value, convert(value, wanted.value.type)))
            env.names[name] = replace(current, value=wanted.value)
            env.forget([wanted.value])
    return moves


@struct(slots=True)
class Edge:
    """A path on its way to a join: its environment, and the place in a block where `adapt`'s code can be inserted."""

    env: Env
    block: list[Stmt]
    position: int

    def lead_to(self, target: Env) -> None:
        moves = adapt(self.env, target)
        self.block[self.position : self.position] = moves
        self.position += len(moves)
