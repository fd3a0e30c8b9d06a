"""Uniformity analysis: finds the values that differ between neighbouring pixels, and the code that only some run."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from pysync.flow import NearbyCell
from pysync.ir import code
from pysync.ir.effects import root_of
from pysync.ir.types import RecordType, TupleType
from pysync.ir.walk import Tree, children
from pysync.optimise.variables import changed_by
from shaderc.derivatives.forms import is_derivative, jumps_out_of
from shaderc.glsl.declarations import JUMPS

# The facts about a value are the samplers that it may hold, and whether it varies. A record has facts for each part.
Marks = frozenset[Hashable]
Facts = Marks | tuple["Facts", ...]
Variables = dict[code.Var, Facts]

UNIFORM: Marks = frozenset()
VARYING: Marks = frozenset({"varies"})


class Uniformity:
    """The analysis of one function, which must have no `Do`, and whose callees neither take derivatives nor discard.

    Inside divergent code, a value counts as uniform if it is the same for the pixels that run that code. It counts as
    varying once the other pixels rejoin them.
    """

    def __init__(self, function: code.Function, params: Sequence[Facts]) -> None:
        self.varying: set[Tree] = set()  # operations that vary, and branches and loops at which pixels diverge
        self.divergent_exits: set[code.Stmt] = set()  # statements that only some pixels jump out of
        self.unbounded: set[code.Stmt] = set()  # `for` loops whose range varies
        self.undefined: set[code.Prim] = set()  # derivatives that only some pixels reach
        self.textures: dict[code.Prim, Marks] = {}  # the samplers that each derivative may read
        self._results: dict[Hashable, Facts] = {}
        self.result_of(function, params)

    def result_of(self, function: code.Function, args: Sequence[Facts]) -> Facts:
        """The facts about the result of a call, given those about its arguments."""
        key = function, tuple(args)
        if key not in self._results:
            self._results[key] = _CallAnalysis(self, dict(zip(function.params, args))).result(function.body)
        return self._results[key]


class _CallAnalysis:
    """Analyses one call of a function.

    `divergent` says that only some pixels reach the code in hand. The methods for statements return the classes of the
    jumps that only some pixels take.
    """

    def __init__(self, analysis: Uniformity, variables: Variables) -> None:
        self._analysis, self._variables = analysis, variables
        self._returned: Facts = UNIFORM
        self._at_jumps: list[Variables] = []

    def result(self, body: Sequence[code.Stmt]) -> Facts:
        jumps = self._block(body, divergent=False)
        return _merge(self._returned, VARYING if jumps else UNIFORM)

    def _block(self, block: Sequence[code.Stmt], divergent: bool) -> set[type]:
        jumps: set[type] = set()
        for statement in block:
            own = self._statement(statement, divergent or bool(jumps))
            if own:
                self._analysis.divergent_exits.add(statement)
            jumps |= jumps_out_of(statement) if jumps else own
        return jumps

    def _statement(self, statement: code.Stmt, divergent: bool) -> set[type]:
        match statement:
            case code.If():
                return self._branch(statement, divergent)
            case code.For() | code.While():
                return self._loop(statement, divergent)
            case code.Assign(target, value):
                self._store(target, self._value(value, divergent), divergent)
            case code.Return(value):
                self._returned = _merge(self._returned, self._value(value, divergent))
            case code.Evaluate(value):
                self._value(value, divergent)
            case code.Break() | code.Continue():
                self._at_jumps.append(dict(self._variables))
        return set()

    def _branch(self, branch: code.If, divergent: bool) -> set[type]:
        varies, before = bool(self._variation([branch.test], divergent)), dict(self._variables)
        jumps = self._block(branch.then, divergent or varies)
        after_then, self._variables = self._variables, before
        jumps |= self._block(branch.otherwise, divergent or varies)
        self._join(after_then)
        if not varies:
            return jumps
        self._analysis.varying.add(branch)
        # What a side assigns before it jumps away is not seen by the code that follows.
        sides = (side for side in (branch.then, branch.otherwise) if side and not isinstance(side[-1], JUMPS))
        self._join({var: VARYING for side in sides for var in changed_by(side)})
        return jumps_out_of(branch)

    def _loop(self, loop: code.For | code.While, divergent: bool) -> set[type]:
        varies, outer_jumps = False, self._at_jumps
        if isinstance(loop, code.For):
            self._variables[loop.counter] = self._variation([loop.start], divergent)
            if varies := bool(self._variation([loop.start, loop.stop], divergent)):
                self._analysis.unbounded.add(loop)
        while True:
            before, varied, self._at_jumps = dict(self._variables), varies, []
            if isinstance(loop, code.While):
                varies |= bool(self._variation([loop.test], divergent or varies))
            jumps = self._block(loop.body, divergent or varies)
            varies |= bool(jumps - {code.Continue})
            for variables in (before, *self._at_jumps):
                self._join(variables)
            if varies or jumps:
                self._join(dict.fromkeys(changed_by(loop.body), VARYING))
            if (self._variables, varies) == (before, varied):
                break
        self._at_jumps = outer_jumps
        if not varies:
            return set()
        self._analysis.varying.add(loop)
        return jumps_out_of(loop)

    def _join(self, other: Variables) -> None:
        for var, facts in other.items():
            self._variables[var] = _merge(self._variables.get(var, facts), facts)

    def _store(self, place: code.Expr, facts: Facts, divergent: bool) -> None:
        if isinstance(place, code.Var):
            self._variables[place] = facts
        else:
            self._join({root_of(place): _all_marks(facts) | self._variation([place], divergent)})

    def _variation(self, exprs: Iterable[code.Expr], divergent: bool) -> Marks:
        return _all_marks(tuple(self._value(expr, divergent) for expr in exprs)) & VARYING

    def _value(self, expr: code.Expr, divergent: bool) -> Facts:
        match expr:
            case code.Var():
                return self._variables.get(expr, UNIFORM)
            case code.Make(type=RecordType() | TupleType(), parts=parts):
                return tuple(self._value(part, divergent) for part in parts)
            case code.Get(base=base, index=index):
                whole = self._value(base, divergent)
                return whole[index] if isinstance(whole, tuple) else whole
            case code.Cond(test=test, then=then, otherwise=otherwise):
                varies = self._variation([test], divergent)
                sides = (self._value(side, divergent or bool(varies)) for side in (then, otherwise))
                return _merge(_merge(*sides), varies)
            case code.Call(function=function, args=args):
                result = self._analysis.result_of(function, [self._value(arg, divergent) for arg in args])
                self._join({root_of(place): VARYING for place in expr.references.values()})
                return result
            case NearbyCell():
                return VARYING
        operands = [self._value(child, divergent) for child in children(expr) if isinstance(child, code.Expr)]
        marks = _all_marks(tuple(operands))
        if marks & VARYING:
            self._analysis.varying.add(expr)
        if is_derivative(expr):
            self._analysis.textures[expr] = _all_marks(operands[0]) - VARYING
            if divergent:
                self._analysis.undefined.add(expr)
        return marks & VARYING if isinstance(expr, code.Prim) else marks


def _all_marks(facts: Facts) -> Marks:
    return UNIFORM.union(*map(_all_marks, facts)) if isinstance(facts, tuple) else facts


def _merge(a: Facts, b: Facts) -> Facts:
    if isinstance(a, tuple):
        return tuple(map(_merge, a, b if isinstance(b, tuple) else (b,) * len(a)))
    return _merge(b, a) if isinstance(b, tuple) else a | b
