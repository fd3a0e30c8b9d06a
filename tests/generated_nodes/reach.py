"""Which parts of the language a checked program uses, so that a test can tell if the generator stops reaching one."""

from pysync.flow import clocks_of
from pysync.flow.node_info import node_info, nodes_from
from pysync.flow.pipeline import run_passes
from pysync.ir.streams import Automaton, Branch, Each, Merge, NodeCall, Reset, When
from pysync.ir.types import EnumType
from pysync.ir.walk import walk
from pysync.optimise.variables import variables_in

FEATURES = {
    "automaton in a reset",
    "call in a reset",
    "clock in a state",
    "feedback through a call",
    "feedback through a comprehension",
    "instances by index",
    "instances by key",
    "instances by one",
    "merge over bool",
    "merge over enum",
    "nested automata",
    "nested clocks",
    "reset in a state",
    "resume of nested automata",
    "sampled output",
    "slow automaton",
    "slow branch",
    "slow call",
    "slow parameter",
    "state with parameters",
    "unless",
    "when over bool",
    "when over enum",
}


def reached_by(main):
    """The names of the features."""
    return {name for node in nodes_from(main) for name, found in _questions(node) if found}


def _questions(node):
    clocks = clocks_of(node)
    has_slow_parameter = any(map(clocks.is_slow, node.params))
    yield "slow parameter", has_slow_parameter
    yield "nested clocks", any(len(clock) > 1 for clock in clocks.variables.values())
    for form in walk(node.body):
        match form:
            case When(on=on) | Merge(on=on):
                yield f"{type(form).__name__.lower()} over {'enum' if isinstance(on.type, EnumType) else 'bool'}", True
            case NodeCall():
                yield "slow call", clocks.of(form)
                yield "sampled output", clocks_of(form.node).is_slow(form.node.result)
            case Each(instances=instances):
                yield f"instances by {instances}", True
            case Branch():
                yield "slow branch", clocks.of(form)
            case Reset(body=body):
                yield "call in a reset", _has(body, NodeCall)
                yield "automaton in a reset", _has(body, Automaton)
            case Automaton(states=states):
                is_outer = _has(states, Automaton)
                yield "slow automaton", clocks.of(form)
                yield "nested automata", is_outer
                yield "state with parameters", any(state.member.parts for state in states)
                yield "clock in a state", _has(states, When)
                yield "reset in a state", _has(states, Reset)
                yield "unless", any(state.unless for state in states)
                yield "resume of nested automata", is_outer and any(g.resume for s in states for g in s.until)
    if not has_slow_parameter:
        rules = run_passes(node).normalised.rules
        plain_calls = {call for call in node_info(node).calls if not node_info(call.node).has_clocks}
        yield "feedback through a call", any(rule.within and rule.within[0] in plain_calls for rule in rules)
        yield "feedback through a comprehension", any(var.name == "finished" for var in _variables(rules))


def _has(trees, kind):
    return any(isinstance(form, kind) for form in walk(trees))


def _variables(rules):
    return variables_in(statement for rule in rules for statement in rule.body)
