"""Checks the invariants of a node's rules, as `pysync.ir.verify` does for trees."""

from __future__ import annotations

from itertools import combinations

from pysync.flow.rules import FlatNode, Guard, Rule
from pysync.ir.code import Function, Return, Var
from pysync.ir.verify import InvalidIR, Phase, is_enabled, verified
from pysync.optimise.variables import variables_in


def verified_rules(pass_name: str, flat: FlatNode, *, scheduled: bool = False) -> FlatNode:
    """Returns `flat`. If verification is on, it first checks the rules, or raises InvalidIR."""
    if not is_enabled():
        return flat

    def require(holds: bool, var: Var, rule: Rule, problem: str) -> None:
        if not holds:
            place = f"`{flat.name}`, in a rule from line {rule.span.line}"
            raise InvalidIR(f"after the pass `{pass_name}`, in {place}: `{var.name}` {problem}")

    definers, position = flat.definers(), {rule: index for index, rule in enumerate(flat.rules)}
    for var, rules in definers.items():
        for a, b in combinations([rule for rule in rules if not rule.restores], 2):
            require(_are_exclusive(flat, a.guard, b.guard), var, b, "is defined twice on one tick")
    for rule in flat.rules:
        declared = {*rule.needs, *rule.defines}
        for var in [*variables_in(rule.body), *(var for var, _ in rule.guard)]:
            require(var in declared or var not in definers, var, rule, "is used, but is not among the rule's needs")
        for var in rule.needs if scheduled else ():
            is_ready = all(position[definer] < position[rule] for definer in definers.get(var, ()))
            require(is_ready, var, rule, "is needed before it is defined")
    # A stream may be read by any rule, whatever their order, so here it counts as a parameter.
    body = [*(statement for rule in flat.rules for statement in rule.body), Return(flat.result)]
    params = [*flat.params, *flat.memory, *definers]
    verified(pass_name, Function(flat.name, params, flat.result.type, body), Phase.LOWERED)
    return flat


def _are_exclusive(flat: FlatNode, a: Guard, b: Guard) -> bool:
    """Whether the guards test one variable for different values."""
    cases = dict(_in_full(flat, a))
    return any(cases.get(var, case) != case for var, case in _in_full(flat, b))


def _in_full(flat: FlatNode, guard: Guard) -> Guard:
    for tests, var in flat.shortened.items():
        if guard[:1] == ((var, True),):
            return _in_full(flat, tests) + guard[1:]
    return guard
