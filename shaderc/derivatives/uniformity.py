"""Finds the values that differ between neighbouring pixels, and the code that only some of them run."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from pysync.flow import NearbyCell
from pysync.ir import code
from pysync.ir.effects import root_of
from pysync.ir.types import RecordType, TupleType
from pysync.ir.walk import Tree, children
from pysync.optimise.variables import changed_by
from shaderc.derivatives.forms import JUMPS, is_derivative, jumps_out_of

# What is known of a value: the samplers that it may hold, and whether it varies. A record has this for each part.
Marks = frozenset[Hashable]
Known = Marks | tuple["Known", ...]
Variables = dict[code.Var, Known]

UNIFORM: Marks = frozenset()
VARYING: Marks = frozenset({"varies"})


class Uniformity:
    """Follows a function that has no `Do`, and whose callees neither take derivatives nor discard.

    Where only some pixels run, a value is uniform if it is the same for those, and varies once the others are back.
    """

    def __init__(self, function: code.Function, params: Sequence[Known]) -> None:
        self.varying: set[Tree] = set()  # operations, and the branches and loops in which pixels part
        self.leaving: set[code.Stmt] = set()  # statements that only some pixels jump out of
        self.unbounded: set[code.Stmt] = set()  # `for` loops whose range varies
        self.stranded: set[code.Prim] = set()  # derivatives that only some pixels reach
        self.textures: dict[code.Prim, Marks] = {}  # the samplers that each derivative may read
        self._results: dict[Hashable, Known] = {}
        self.result_of(function, params)

    def result_of(self, function: code.Function, args: Sequence[Known]) -> Known:
        """What a call gives."""
        key = function, tuple(args)
        if key not in self._results:
            self._results[key] = _Run(self, dict(zip(function.params, args))).result(function.body)
        return self._results[key]


class _Run:
    """One call. `parted` says that some pixels are elsewhere. Statements give the jumps that only some pixels take."""

    def __init__(self, found: Uniformity, variables: Variables) -> None:
        self._found, self._variables = found, variables
        self._returned: Known = UNIFORM
        self._at_jumps: list[Variables] = []

    def result(self, body: Sequence[code.Stmt]) -> Known:
        uneven = self._block(body, parted=False)
        return _either(self._returned, VARYING if uneven else UNIFORM)

    def _block(self, block: Sequence[code.Stmt], parted: bool) -> set[type]:
        uneven: set[type] = set()
        for statement in block:
            own = self._statement(statement, parted or bool(uneven))
            if own:
                self._found.leaving.add(statement)
            uneven |= jumps_out_of(statement) if uneven else own
        return uneven

    def _statement(self, statement: code.Stmt, parted: bool) -> set[type]:
        match statement:
            case code.If():
                return self._branch(statement, parted)
            case code.For() | code.While():
                return self._loop(statement, parted)
            case code.Assign(target, value):
                self._store(target, self._value(value, parted), parted)
            case code.Return(value):
                self._returned = _either(self._returned, self._value(value, parted))
            case code.Evaluate(value):
                self._value(value, parted)
            case code.Break() | code.Continue():
                self._at_jumps.append(dict(self._variables))
        return set()

    def _branch(self, branch: code.If, parted: bool) -> set[type]:
        varies, before = bool(self._variation([branch.test], parted)), dict(self._variables)
        uneven = self._block(branch.then, parted or varies)
        after_then, self._variables = self._variables, before
        uneven |= self._block(branch.otherwise, parted or varies)
        self._join(after_then)
        if not varies:
            return uneven
        self._found.varying.add(branch)
        # What a side assigns before it jumps away is not seen by the code that follows.
        sides = (side for side in (branch.then, branch.otherwise) if side and not isinstance(side[-1], JUMPS))
        self._join({var: VARYING for side in sides for var in changed_by(side)})
        return jumps_out_of(branch)

    def _loop(self, loop: code.For | code.While, parted: bool) -> set[type]:
        varies, outer_jumps = False, self._at_jumps
        if isinstance(loop, code.For):
            self._variables[loop.counter] = self._variation([loop.start], parted)
            if varies := bool(self._variation([loop.start, loop.stop], parted)):
                self._found.unbounded.add(loop)
        while True:
            before, varied, self._at_jumps = dict(self._variables), varies, []
            if isinstance(loop, code.While):
                varies |= bool(self._variation([loop.test], parted or varies))
            uneven = self._block(loop.body, parted or varies)
            varies |= bool(uneven - {code.Continue})
            for variables in (before, *self._at_jumps):
                self._join(variables)
            if varies or uneven:
                self._join(dict.fromkeys(changed_by(loop.body), VARYING))
            if (self._variables, varies) == (before, varied):
                break
        self._at_jumps = outer_jumps
        if not varies:
            return set()
        self._found.varying.add(loop)
        return jumps_out_of(loop)

    def _join(self, other: Variables) -> None:
        for var, known in other.items():
            self._variables[var] = _either(self._variables.get(var, known), known)

    def _store(self, place: code.Expr, known: Known, parted: bool) -> None:
        if isinstance(place, code.Var):
            self._variables[place] = known
        else:
            self._join({root_of(place): _flat(known) | self._variation([place], parted)})

    def _variation(self, exprs: Iterable[code.Expr], parted: bool) -> Marks:
        return _flat(tuple(self._value(expr, parted) for expr in exprs)) & VARYING

    def _value(self, expr: code.Expr, parted: bool) -> Known:
        match expr:
            case code.Var():
                return self._variables.get(expr, UNIFORM)
            case code.Make(type=RecordType() | TupleType(), parts=parts):
                return tuple(self._value(part, parted) for part in parts)
            case code.Get(base=base, index=index):
                whole = self._value(base, parted)
                return whole[index] if isinstance(whole, tuple) else whole
            case code.Cond(test=test, then=then, otherwise=otherwise):
                varies = self._variation([test], parted)
                sides = (self._value(side, parted or bool(varies)) for side in (then, otherwise))
                return _either(_either(*sides), varies)
            case code.Call(function=function, args=args):
                result = self._found.result_of(function, [self._value(arg, parted) for arg in args])
                self._join({root_of(place): VARYING for place in expr.references.values()})
                return result
            case NearbyCell():
                return VARYING
        operands = [self._value(child, parted) for child in children(expr) if isinstance(child, code.Expr)]
        marks = _flat(tuple(operands))
        if marks & VARYING:
            self._found.varying.add(expr)
        if is_derivative(expr):
            self._found.textures[expr] = _flat(operands[0]) - VARYING
            if parted:
                self._found.stranded.add(expr)
        return marks & VARYING if isinstance(expr, code.Prim) else marks


def _flat(known: Known) -> Marks:
    return UNIFORM.union(*map(_flat, known)) if isinstance(known, tuple) else known


def _either(a: Known, b: Known) -> Known:
    if isinstance(a, tuple):
        return tuple(map(_either, a, b if isinstance(b, tuple) else (b,) * len(a)))
    return _either(b, a) if isinstance(b, tuple) else a | b
