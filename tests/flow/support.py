"""Runs a node on both CPython engines, with the optimisations on and off, and insists that all agree."""

import dataclasses

from pysync.flow import compile_machine
from pysync.front.api import check_node
from pysync.ir.walk import functions_from, walk
from pysync.optimise import Options

T, F = True, False
NONE_ON = Options(**{field.name: False for field in dataclasses.fields(Options)})


def trace(node, *columns, ticks=None):
    rows = list(zip(*columns)) if columns else [()] * ticks
    instances = [node.instance("python"), node.instance("python", options=NONE_ON), node.instance("reference")]
    optimised, plain, reference = ([instance.step(*row) for row in rows] for instance in instances)
    assert optimised == plain == reference
    return optimised


def machine(node, **switches):
    return compile_machine(check_node(node), Options(**switches))


def forms(function, kind):
    """Every form of this kind in the function and in all that it calls."""
    return [form for called in functions_from([function]) for form in walk(called.body) if isinstance(form, kind)]
