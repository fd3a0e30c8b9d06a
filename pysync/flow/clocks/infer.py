"""Clock inference, by unification. A constant fits any clock, and an unconstrained stream is on the base clock."""

from __future__ import annotations

from collections.abc import Iterable

from pysync import limits
from pysync.errors import Span, error_at
from pysync.flow.clocks.carriers import Carriers, is_component
from pysync.flow.clocks.clock import Carrier, Clock, Clocks, Path, Sample, components
from pysync.flow.clocks.presence import bound_branch_variables, check_carriers_are_visible
from pysync.flow.clocks.unify import Clocked, ClockVar, Unifier, sampled
from pysync.flow.graph import strong_components
from pysync.flow.node_info import node_info
from pysync.ir import streams
from pysync.ir.code import Expr, Get, Make, Var
from pysync.ir.memo import memoised
from pysync.ir.streams import CheckedNode, Each, Equation, NodeCall, Statement
from pysync.ir.types import TupleType
from pysync.ir.walk import Tree, children


def clocks_of(node: CheckedNode, root: bool = False) -> Clocks:
    """The clocks of a node. A `root` has its inputs on the base clock; a called node's may turn out to be slow."""
    return _infer(node, root)


@memoised
def _infer(node: CheckedNode, root: bool) -> Clocks:
    with limits.deep_recursion():
        return _Inference(node).run(root) if node_info(node).has_clocks else Clocks()


def has_one_clock(node: CheckedNode) -> bool:
    """Whether all the node's inputs and outputs are present on each of its ticks."""
    return not any(map(clocks_of(node).is_slow, [*node.params, node.result]))


def has_slow_inputs(node: CheckedNode) -> bool:
    """Whether an input is absent on some ticks. Such a node has no step function, and is always inlined."""
    return any(map(clocks_of(node).is_slow, node.params))


def require_one_clock(call: NodeCall | Each) -> None:
    """For a call that cannot be inlined: raises CompileError if the node has slow inputs or outputs."""
    if has_one_clock(call.node):
        return
    if isinstance(call, Each):
        raise error_at(
            call.span,
            "the items of a comprehension, and what they read, must be present on all its ticks",
            "something here is absent on some",
            "use `when` and `merge` in pairs inside it, or sample the whole list",
        )
    raise error_at(
        call.span,
        f"`{call.node.name}` has an input or output that is absent on some ticks",
        "only another node can call it",
        "call a node that uses `when` on its inputs and `merge` on its outputs",
    )


class _Inference(Unifier):
    def __init__(self, node: CheckedNode) -> None:
        super().__init__()
        self.node = node
        self.info = node_info(node)
        self.carriers = Carriers(self.info, clocks_of)
        self.forms: dict[Expr | Statement, ClockVar] = {}
        self.constants: set[Carrier] = set()

    def run(self, root: bool) -> Clocks:
        for param in self.node.params if root else ():
            for path in components(param.type):
                self.variables[Carrier(param, path)].known = True
        # Definitions before their uses, so that a mismatch is blamed on the use.
        for group in strong_components(self.info.statements, self.definitions_read_by):
            for statement in group:
                self.statement(statement)
        bound_branch_variables(self.info, self, self.forms)
        clocks = Clocks(
            {
                (carrier.var, carrier.path): clock
                for carrier, variable in list(self.variables.items())
                if not carrier.calls and carrier not in self.constants and (clock := self.clock(variable))
            },
            {form: clock for form, variable in self.forms.items() if (clock := self.clock(variable))},
        )
        check_carriers_are_visible(self.info, clocks)
        self.export_carriers(clocks)
        return clocks

    def definitions_read_by(self, statement: Statement) -> Iterable[Statement]:
        own = statement.var if isinstance(statement, Equation) else None
        for var in self.info.reads[statement]:
            if var is not own:
                yield from self.info.equations.get(var, ())

    def export_carriers(self, clocks: Clocks) -> None:
        """Records which parts of the result are carriers of the node's own inputs or outputs."""
        result = self.node.result
        ends = [(var, path) for var in [*self.node.params, result] for path in components(var.type)]
        used = {sample.carrier for end in ends for sample in clocks.of_var(*end)}
        for path in components(result.type):
            if (carrier := self.carriers.of(result, path)) in used:
                clocks.results[path] = carrier

    def statement(self, statement: Statement) -> None:
        span = statement.span
        match statement:
            case Equation(var=var, value=value):
                may_be_constant = self.info.sole_equation(var) and var not in self.info.remembered
                for path, stream in self.parts(value, span).items():
                    if stream is None and may_be_constant:
                        self.constants.add(Carrier(var, path))
                    self.define(var, path, stream, span)
            case streams.Remember(var=var, first=first):
                self.record(statement, self.unify_all([var, first], span))
            case streams.SideEffect(value=test) | streams.Reset(test=test):
                self.record(statement, self.whole(test, span))
            case streams.Branch(arms=arms):
                clock = None
                for arm in arms:
                    clock = self.unify(clock, self.whole(arm.test, arm.span) if arm.test else None, arm.span)
                self.record(statement, clock)
            case streams.Automaton(first=first, entered=entered, running=running, states=states):
                clock = self.unify_all([first, entered, running], span)
                clock = clock and Clocked(clock.clock, "the rest of the automaton")
                for guard in (guard for state in states for guard in state.unless + state.until):
                    self.unify(self.unify_all([guard.test, guard.target], guard.span), clock, guard.span)
                self.record(statement, clock)

    def define(self, var: Var, path: Path, value: Clocked | None, span: Span) -> None:
        variable = self.variables[Carrier(var, path)]
        elsewhere, advice = "in the other branches", None
        if len(self.info.equations[var]) == 1:
            elsewhere, advice = "where it is read", "a loop must come back to its own clock: undo `when` with `merge`"
        name = f"`{Carrier(var, path)}`" if var.span else "the result"
        here = value and Clocked(value.clock, f"{name} here")
        self.unify(here, Clocked(variable, f"{name} {elsewhere}"), span, advice)

    def record(self, form: Expr | Statement, stream: Clocked | None) -> ClockVar:
        self.forms[form] = stream.clock if stream else ClockVar()
        return self.forms[form]

    def unify_all(self, trees: Iterable[Tree], span: Span) -> Clocked | None:
        stream = None
        for tree in trees:
            stream = self.unify(stream, self.whole(tree, span), span)
        return stream

    def whole(self, tree: Tree, span: Span) -> Clocked | None:
        """The clock of an expression that is used as one value, so that all its components must agree."""
        span = span if isinstance(tree, Var) else getattr(tree, "span", None) or span
        if isinstance(tree, Expr) and is_component(tree):
            stream = None
            for part in self.parts(tree, span).values():
                stream = self.unify(stream, part, span)
            return stream
        match tree:
            case streams.When(value=value, on=on, case=case):
                self.unify(self.whole(value, span), self.carrier(on), span)
                sample = Sample(self.carriers.of(on), case)
                what = value.name if isinstance(value, Var) else "..."
                return Clocked(ClockVar(sample, known=True), sampled(what, Sample(Carrier(on), case)))
            case streams.Merge(on=on, cases=cases, arms=arms):
                for case, arm in zip(cases, arms):
                    wanted = ClockVar(Sample(self.carriers.of(on), case), known=True)
                    advice = f"give that case a constant, or {sampled('...', Sample(Carrier(on), case))}"
                    self.unify(self.whole(arm, span), Clocked(wanted, f"the case `{case}` of `merge`"), span, advice)
                return Clocked(self.carrier(on).clock, f"`merge({on.name}, ...)`")
            case streams.Last(var=var, unset=None):
                return self.whole(var, span)
            case streams.Fby() | Each():
                if isinstance(tree, Each):
                    require_one_clock(tree)
                stream = self.unify_all(children(tree), span)
                return Clocked(self.record(tree, stream), stream.description if stream else "a delay")
        return self.unify_all(children(tree), span)

    def carrier(self, on: Var) -> Clocked:
        return Clocked(self.variables[self.carriers.of(on)], f"`{on.name}`")

    def parts(self, expr: Expr, span: Span) -> dict[Path, Clocked | None]:
        """The clock of each component."""
        match expr:
            case Var():
                return {path: self.component(Carrier(expr, path)) for path in components(expr.type)}
            case Make(parts=[_, *_] as parts) if isinstance(expr.type, TupleType):
                return {(i, *path): s for i, part in enumerate(parts) for path, s in self.parts(part, span).items()}
            case Get(base=base, index=index) if is_component(expr):
                return {path[1:]: stream for path, stream in self.parts(base, span).items() if path[0] == index}
            case NodeCall():
                return self.call(expr)
        return dict.fromkeys(components(expr.type), self.whole(expr, span))

    def component(self, carrier: Carrier) -> Clocked | None:
        if carrier.var not in self.info.streams or carrier in self.constants:
            return None
        return Clocked(self.variables[carrier], f"`{carrier}`" if carrier.var.span else "a value")

    def call(self, call: NodeCall) -> dict[Path, Clocked | None]:
        callee, name = clocks_of(call.node), call.node.name
        base = self.record(call, None)

        def at_call(clock: Clock, description: str) -> Clocked:
            variable = base
            for sample in clock:
                carrier = self.carriers.at_call(call, sample.carrier)
                given = Clocked(self.variables[carrier], f"`{carrier}`")
                self.unify(given, Clocked(variable, f"`{sample.carrier}` in `{name}`"), call.span)
                variable = ClockVar(Sample(carrier, sample.case), known=True)
            return Clocked(variable, description)

        for param, arg in zip(call.node.params, call.args):
            for path, given in self.parts(arg, call.span).items():
                wanted = at_call(callee.of_var(param, path), f"the parameter `{Carrier(param, path)}` of `{name}`")
                self.unify(given, wanted, call.span)
        result = call.node.result
        return {
            path: at_call(callee.of_var(result, path), f"`{name}(...){''.join(f'[{index}]' for index in path)}`")
            for path in components(result.type)
        }
