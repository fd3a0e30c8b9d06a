"""The invariants of a whole function, node, process or machine: scopes, jumps, and assignment before use."""

from __future__ import annotations

import contextlib
import operator
import weakref
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

from pysync.ir import code, machine, processes, streams
from pysync.ir.effects import root_of
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.printer import Printer
from pysync.ir.structure import STORES
from pysync.ir.types import NEVER, NONE, ListType
from pysync.ir.verify.forms import is_well_formed
from pysync.ir.verify.phases import Context, InvalidIR, Phase, allowed_forms
from pysync.ir.walk import Tree, children, walk

Unit = code.Function | streams.CheckedNode | processes.Kind | machine.Machine

_REACHED = 1  # the lowest bit of `assigned`: whether any path leads here
_ENDS_PATH = (code.Fail, code.Discard, processes.Raise, processes.Reraise, processes.Throw)
_MEMORY = (streams.Fby, streams.NodeCall, streams.Each, streams.Remember, streams.Automaton)
# The phases and targets at which each unit has passed, so that it is checked once and not for each caller.
_passed: weakref.WeakKeyDictionary[Unit, set[tuple[Phase, bool | None]]] = weakref.WeakKeyDictionary()


def check_unit(unit: Unit, context: Context) -> None:
    """Raises InvalidIR if the unit, or anything that it calls, breaks an invariant."""
    if isinstance(unit, machine.Machine):
        _check_state(unit, _Verifier(unit.step, context))
        unit = unit.step
    if (context.phase, context.gpu) not in _passed.get(unit, ()):
        verifier = _Verifier(unit, context._replace(callers=(*context.callers, unit)))
        verifier.require(unit not in context.callers, "it calls itself")
        verifier.run()
        _passed.setdefault(unit, set()).add((context.phase, context.gpu))


def _check_state(unit: machine.Machine, verifier: _Verifier) -> None:
    state = unit.step.params[0]
    verifier.require(state.by_reference and state.type is unit.state, "a step takes its state by reference", state)
    for name, part in unit.state.fields:
        origin = getattr(part.element if isinstance(part, ListType) else part, "origin", None)
        verifier.require(machine.is_cell(part) or origin in ("state", "instance"), f"`{name}` is not memory")
    for store in walk(unit.step.body):
        if isinstance(store, STORES) and root_of(store.target) is state:
            is_in_list = not isinstance(store, code.Assign) or bool(_items_in(store.target))
            verifier.require(not is_in_list, "a list in the state is changed in place", store)


def _items_in(place: code.Expr) -> list[code.Item]:
    """The indexing steps of a place, starting from its variable."""
    if not isinstance(place, code.Get | code.Item):
        return []
    return [*_items_in(place.base), place] if isinstance(place, code.Item) else _items_in(place.base)


class _Verifier:
    """Visits one body in the order of evaluation. A set of variables is an int, with a bit for each.

    A variable counts as `assigned` if some path to here assigns it. To ask for every path would refuse correct code in
    which a flag tells the paths apart, such as the `else` of a loop.
    """

    def __init__(self, unit: code.Function | streams.CheckedNode | processes.Kind, context: Context) -> None:
        self.unit, self.context = unit, context
        self.allowed = allowed_forms(context.phase, context.gpu)
        self.bits: dict[code.Var, int] = defaultdict(lambda: 2 << len(self.bits))
        self.assigned = self.streams = _REACHED | self.set_of(unit.params)
        self.read_only = self.set_of(p for p in unit.params if isinstance(unit, processes.Kind) and not p.by_reference)
        # For each jump that is allowed here, what is `assigned` at such jumps. A `Leave` goes by its label.
        self.exits: dict[object, int] = {code.Return: 0, processes.Suspend: 0}
        self.memory: dict[str, Tree] = {}
        self.remembered: set[code.Var] = set()

    def set_of(self, variables: Iterable[code.Var]) -> int:
        return sum(self.bits[var] for var in set(variables))

    def assigned_in(self, body: Sequence[Tree]) -> int:
        targets = [form.target for form in walk(body) if isinstance(form, code.Assign)]
        return self.set_of(target for target in targets if isinstance(target, code.Var) and not target.by_reference)

    def require(self, holds: object, problem: str, form: Tree | None = None) -> None:
        if not holds:
            self.fail(problem, form)

    def fail(self, problem: str, form: Tree | None) -> None:
        message = f"after the pass `{self.context.pass_name}`, in `{self.unit.name}`: {problem}"
        if form is not None:
            types = ", ".join(str(child.type) for child in children(form) if isinstance(child, code.Expr))
            message += f"\n  {type(form).__name__}({types}) -> {getattr(form, 'type', NONE)}"
            with contextlib.suppress(IndexError):  # a broken form may be unprintable
                message += f"\n  {Printer().expr(form) if isinstance(form, code.Expr) else Printer().block([form])[0]}"
        raise InvalidIR(message)

    def run(self) -> None:
        match self.unit:
            case streams.CheckedNode(result=result, body=equations):
                self.remembered = {form.var for form in walk(equations) if isinstance(form, streams.Remember)}
                self.equations(equations, [result])
            case processes.Kind(body=body):
                self.visit_all(body)
                points = sorted(form.point for form in walk(body) if isinstance(form, processes.Suspend))
                self.require(points == list(range(1, len(points) + 1)), "its points are not numbered from 1")
            case code.Function(body=body, emulates_goto=emulates_goto):
                if emulates_goto:  # its paths were checked before they were turned into labels
                    self.assigned |= self.set_of(form for form in walk(body) if isinstance(form, code.Var))
                self.visit_all(body)
                if self.context.gpu is False or self.context.phase in (Phase.FUNCTION, Phase.SHADER):
                    self.require(not self.assigned & _REACHED, "a path ends without a `Return`")

    def visit_all(self, forms: Iterable[Tree]) -> None:
        for form in forms:
            self.visit(form)

    def visit(self, form: Tree) -> None:
        if form.__class__ is code.Var:
            if not self.assigned & self.bits[form] and self.assigned & _REACHED:
                self.fail("a variable is read, but no assignment reaches it", form)
            return
        if form.__class__ is self.context.also:
            self.visit_all(replace(loop, independent=False) for loop in children(form) if isinstance(loop, code.For))
            return
        if form.__class__ not in self.allowed:
            target = {None: "", True: " on the GPU", False: " on the CPU"}[self.context.gpu]
            self.fail(f"this form cannot appear in {self.context.phase.value}{target}", form)
        self.require(is_well_formed(form), "a form's type or operands are wrong", form)
        if isinstance(form, _MEMORY):
            is_unique = form.name and self.memory.setdefault(form.name, form) is form
            self.require(is_unique, "memory needs a name of its own", form)
        if isinstance(form, code.Expr):
            self.expr(form)
        elif isinstance(form, code.Stmt):
            self.statement(form)
        elif isinstance(form, streams.Arm):
            self.visit_all([form.test] if form.test else [])
            self.equations(form.body)
        elif isinstance(form, streams.State):
            self.equations(form.body, [*form.unless, *form.until])
        else:
            self.visit_all(children(form))

    def alternatives(self, *paths: Sequence[Tree]) -> None:
        """Visits paths of which exactly one runs."""
        before, after = self.assigned, 0
        for path in paths:
            self.assigned = before
            self.visit_all(path)
            after |= self.assigned
        self.assigned = after

    def enclosed(self, body: Sequence[Tree], catches: Sequence[object] = (), bars: Iterable[object] = ()) -> list[int]:
        """Visits a body that may use the jumps `catches`, but not `bars`. Returns the `exits` of `catches`."""
        outer = {jump: self.exits.pop(jump) for jump in [*catches, *bars] if jump in self.exits}
        self.exits |= dict.fromkeys(catches, 0)
        self.visit_all(body)
        caught = [self.exits.pop(jump) for jump in catches]
        self.exits |= outer
        return caught

    def expr(self, expr: code.Expr) -> None:
        match expr:
            case code.Get(base=base):
                self.visit(base)
            case code.Prim(op=op, args=args):
                self.require(PRIMITIVES[op].python or self.context.gpu is not False, "only the GPU has this", expr)
                self.visit_all(args)
            case code.Cond(_, test, then, otherwise):
                self.visit(test)
                self.alternatives([then], [otherwise])
            case code.Do(_, body, result):
                self.enclosed([*body, result], bars=list(self.exits))
            case code.ListOf(ListType(size=size)) | code.NewList(ListType(size=size)) if self.context.gpu is not None:
                self.require((size is not None) == self.context.gpu, "a list's type has a length only on the GPU", expr)
                self.visit_all(children(expr))
            case streams.Last(var=var) | streams.Nearby(var=var):
                self.require(var in self.remembered, "no `Remember` declares this variable", expr)
                self.visit_all(children(expr)[1:])
            case streams.Fby() | streams.NodeCall() | streams.Each() if self.context.phase is Phase.NODE:
                before, self.assigned = self.assigned, self.streams  # it cannot see an enclosing `Do`
                self.visit_all(children(expr))
                self.assigned = before
            case _:
                self.visit_all(children(expr))
        if isinstance(expr, code.Call | streams.NodeCall | streams.Each):
            check_unit(expr.function if isinstance(expr, code.Call) else expr.node, self.context.for_callee(expr))
        if expr.type is NEVER:
            self.assigned = 0

    def statement(self, statement: code.Stmt) -> None:
        match statement:
            case code.Assign(code.Var(by_reference=False) as var, value):
                self.visit(value)
                self.require(not self.read_only & self.bits[var], "this variable is read-only", statement)
                self.assigned |= self.bits[var]
            case code.If(test, then, otherwise):
                self.visit(test)
                self.alternatives(then, otherwise)
            case code.While(test, body):
                self.assigned |= self.assigned_in(body)  # by an earlier round
                self.visit(test)
                ended = 0 if isinstance(test, code.Const) and test.value else self.assigned
                self.assigned = ended | self.enclosed(body, [code.Break, code.Continue])[0]
            case code.For():
                self.loop(statement)
            case code.Return(value):
                result = self.unit.result if isinstance(self.unit, code.Function) else NONE
                self.require(value.type is result, f"the result must be `{result}`", statement)
                self.visit(value)
                self.jump(code.Return, statement)
            case code.Break() | code.Continue():
                self.jump(type(statement), statement)
            case processes.Leave(label):
                self.jump(label, statement)
            case processes.LabelledBlock(label, body):
                (left,) = self.enclosed(body, [label])
                self.assigned |= left
            case processes.Suspend():
                self.require(processes.Suspend in self.exits, "a `For` is around it", statement)
            case processes.Try(caught, body, handlers, otherwise):
                self.assigned |= self.bits[caught] | self.assigned_in(body)
                self.alternatives([*body, *otherwise], *(handler.body for handler in handlers))
            case _:
                self.visit_all(children(statement))
                if isinstance(statement, _ENDS_PATH):
                    self.assigned = 0

    def jump(self, goal: object, statement: code.Stmt) -> None:
        self.require(goal in self.exits, "a jump has no target, or leaves a `Do` or an independent loop", statement)
        self.exits[goal] |= self.assigned
        self.assigned = 0

    def loop(self, loop: code.For) -> None:
        self.visit_all([loop.start, loop.stop])
        before, read_only, own = self.assigned, self.read_only, self.assigned_in(loop.body)
        self.read_only |= self.bits[loop.counter]
        # Neither another round nor the code after an independent loop may read what a round assigns.
        after = before & ~own if loop.independent else before | own
        self.assigned = after | self.bits[loop.counter]
        if loop.independent:
            self.check_items_stored(loop, own)
            self.enclosed(loop.body, bars=list(self.exits))
        else:
            self.enclosed(loop.body, [code.Break, code.Continue], bars=[processes.Suspend])
        self.assigned, self.read_only = after, read_only

    def check_items_stored(self, loop: code.For, own: int) -> None:
        """Checks that a round of an independent loop changes only its own item of an outer list."""
        counters: set[code.Expr] = {loop.counter}
        for store in walk(loop.body):
            if isinstance(store, code.Assign) and store.value in counters and isinstance(store.target, code.Var):
                counters.add(store.target)
            if isinstance(store, STORES) and not own & self.bits[root_of(store.target)]:
                items = _items_in(store.target)
                self.require(items and items[0].index in counters, "independent rounds share this place", store)

    def equations(self, body: list[streams.Statement], readers: Sequence[Tree] = ()) -> None:
        """Visits a block of a node, and then `readers`, which can see the variables that it defines."""
        outer = self.streams
        self.streams |= self.defined_by(body) | self.set_of(_declared_by(body))
        for form in [*body, *readers]:
            self.assigned = self.streams
            self.visit(form)
        self.assigned = self.streams = outer

    def defined_by(self, body: list[streams.Statement]) -> int:
        """The variables that have an equation in the block, or in every arm or state of one of its statements."""
        defined = 0
        for statement in body:
            own = 0
            match statement:
                case streams.Equation(var=var):
                    own = self.bits[var]
                case streams.Reset(body=inner):
                    own = self.defined_by(inner)
                case streams.Branch(arms=blocks) | streams.Automaton(states=blocks):
                    own = reduce(operator.and_, (self.defined_by(block.body) for block in blocks))
            if isinstance(statement, streams.Automaton):
                own |= self.set_of([statement.entered, statement.running])
            self.require(not defined & own, "a variable has two equations", statement)
            defined |= own
        return defined


def _declared_by(body: list[streams.Statement]) -> Iterable[code.Var]:
    for statement in body:
        if isinstance(statement, streams.Remember):
            yield statement.var
        elif isinstance(statement, streams.Reset):
            yield from _declared_by(statement.body)
