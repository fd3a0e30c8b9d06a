"""The tables that say which rule checks each kind of syntax and each built-in. Add a new rule here."""

from __future__ import annotations

import ast
import cmath
import copy
import dataclasses
import functools
import itertools
import math
import operator
import typing
from collections.abc import Callable
from functools import partial
from typing import Any

from pysync import values
from pysync.front.builtins import iterators, numbers, primitives, printing, reductions
from pysync.front.calls import constructors, dispatch
from pysync.front.core.checker import Checker
from pysync.front.core.program import Rules
from pysync.front.expressions import access, closures, comprehensions, conditions, short_circuit, targets
from pysync.front.iteration.items import Iteration
from pysync.front.nodes import automata, blocks, instances, operators, plan
from pysync.front.nodes.checker import NodeChecker
from pysync.front.operations.arithmetic import OPERATORS
from pysync.front.processes import operations, system
from pysync.front.statements import assignments, branches, loops, simple
from pysync.front.statements.functions import FunctionChecker
from pysync.front.support import complexes, integers, reals, sequences
from pysync.ir.code import Expr, Stmt
from pysync.ir.types import FLOAT, INT, UINT
from pysync.language import forms
from pysync.process import forms as process_forms

# rule(cx, syntax) returns the expression's IR.
EXPRESSIONS: dict[type, Callable[[Checker, Any], Expr]] = {
    ast.Constant: access.check_literal,
    ast.Name: access.check_name,
    ast.Tuple: access.check_tuple,
    ast.List: access.check_list,
    ast.Dict: access.check_dict,
    ast.Attribute: access.check_attribute,
    ast.Subscript: access.check_subscript,
    ast.BinOp: access.check_binary_operator,
    ast.UnaryOp: conditions.check_unary_operator,
    ast.Compare: conditions.check_comparison,
    ast.BoolOp: short_circuit.check_and_or,
    ast.IfExp: short_circuit.check_conditional,
    ast.NamedExpr: targets.check_walrus,
    ast.Lambda: closures.check_lambda,
    ast.FunctionDef: closures.check_lambda,  # in a node, a `def` is an equation whose value is the function
    ast.ListComp: comprehensions.check_list_comprehension,
    ast.GeneratorExp: comprehensions.refuse_generator,
    ast.Call: dispatch.check_call,
}

# The statements of functions, shaders and processes. `ProcessChecker.statement` adds `try` and the `yield` that waits.
# rule(cx, syntax, out) appends IR to `out`, and returns whether the next statement can be reached.
STATEMENTS: dict[type, Callable[[FunctionChecker, Any, list[Stmt]], bool]] = {
    ast.Pass: simple.check_pass,
    ast.Expr: simple.check_expression_statement,
    ast.Return: simple.check_return,
    ast.Assert: simple.check_assert,
    ast.Raise: simple.check_raise,
    ast.Assign: assignments.check_assignment,
    ast.AnnAssign: assignments.check_annotated_assignment,
    ast.AugAssign: assignments.check_augmented_assignment,
    ast.FunctionDef: assignments.check_def,
    ast.Delete: assignments.check_del,
    ast.If: branches.check_if,
    ast.Match: branches.check_match,
    ast.For: loops.check_for,
    ast.While: loops.check_while,
    ast.Break: loops.check_jump,
    ast.Continue: loops.check_jump,
}

# The statements of nodes, once `nodes/plan.py` has sorted them into these kinds.
# rule(cx, planned) appends IR to `cx.place.out`.
NODE_STATEMENTS: dict[type, Callable[[NodeChecker, Any], None]] = {
    plan.PlannedEquation: blocks.check_equation,
    plan.PlannedDeclaration: blocks.check_declaration,
    plan.PlannedEffect: blocks.check_effect,
    plan.PlannedBranch: blocks.check_branch,
    plan.PlannedReset: blocks.check_reset,
    plan.PlannedAutomaton: automata.check_automaton,
}

# Syntax that has its own rule where a loop goes over it. rule(cx, syntax) returns an `Iteration`, or a value.
ITERATED_SYNTAX: dict[type, Callable[[Checker, Any], Iteration | Expr]] = {
    ast.Subscript: access.iterate_subscript,
    ast.ListComp: comprehensions.iterate_list_comprehension,
    ast.GeneratorExp: comprehensions.iterate_generator,
    ast.Call: dispatch.iterate_call,
}

# Built-ins that a loop can go over. rule(cx, call) returns an `Iteration`.
ITERATORS: dict[object, Callable[[Checker, ast.Call], Iteration]] = {
    range: iterators.iterate_range,
    enumerate: iterators.iterate_enumerate,
    zip: iterators.iterate_zip,
    reversed: iterators.iterate_reversed,
    map: iterators.iterate_map,
    filter: iterators.iterate_filter,
    itertools.count: iterators.iterate_count,
    itertools.product: iterators.iterate_product,
    itertools.combinations: iterators.iterate_combinations,
    itertools.chain: iterators.iterate_chain,
    itertools.pairwise: iterators.iterate_pairwise,
}

# Functions of `math` that compile to the IR primitive of the same name.
_MATH_PRIMITIVES = (
    *(math.sqrt, math.exp, math.exp2, math.expm1, math.log2, math.log10, math.log1p),
    *(math.sin, math.cos, math.tan, math.asin, math.acos, math.atan, math.atan2),
    *(math.sinh, math.cosh, math.tanh, math.asinh, math.acosh, math.atanh),
    *(math.fmod, math.copysign, math.isnan, math.isinf),
)

# Built-ins for which a plain Python function in `support/` is compiled instead.
_REPLACEMENTS = {
    **{getattr(math, name): getattr(integers, name) for name in integers.OF_MATH},
    **{getattr(math, name): getattr(reals, name) for name in reals.OF_MATH},
    **{getattr(cmath, name): getattr(complexes, f"complex_{name}") for name in complexes.OF_CMATH},
    functools.reduce: sequences.reduce,
}

# Calls, by the object that is called, whatever name it goes by. rule(cx, call) returns the call's IR.
CALLS: dict[object, Callable[[Checker, ast.Call], Expr]] = {
    # Python's built-ins
    int: partial(numbers.call_conversion, INT),
    float: partial(numbers.call_conversion, FLOAT),
    values.uint: partial(numbers.call_conversion, UINT),
    bool: numbers.call_bool,
    complex: numbers.call_complex,
    len: numbers.call_len,
    abs: numbers.call_abs,
    round: numbers.call_round,
    divmod: numbers.call_divmod,
    pow: numbers.call_pow,
    sum: reductions.call_sum,
    min: partial(reductions.call_min_or_max, "min"),
    max: partial(reductions.call_min_or_max, "max"),
    any: partial(reductions.call_any_or_all, True),
    all: partial(reductions.call_any_or_all, False),
    next: reductions.call_next,
    sorted: reductions.call_sorted,
    list: reductions.call_list,
    tuple: reductions.call_tuple,
    range: iterators.call_range,
    isinstance: conditions.call_isinstance,
    print: printing.call_print,
    **{function: iterators.refuse_outside_loop for function in ITERATORS if function is not range},
    # The standard library
    **{function: partial(primitives.call_primitive, function.__name__) for function in _MATH_PRIMITIVES},
    **{function: partial(numbers.call_replacement, ours) for function, ours in _REPLACEMENTS.items()},
    math.floor: partial(numbers.call_rounding, "floor"),
    math.ceil: partial(numbers.call_rounding, "ceil"),
    math.trunc: partial(numbers.call_rounding, "trunc"),
    math.pow: partial(numbers.call_on_floats, "pow", "x, y, /"),
    math.fabs: partial(numbers.call_on_floats, "abs", "x, /"),
    math.log: numbers.call_log,
    math.prod: reductions.call_prod,
    math.fsum: reductions.call_fsum,
    **{getattr(operator, f"__{row[2]}__"): partial(numbers.call_operator, op) for op, row in OPERATORS.items()},
    typing.cast: numbers.call_cast,
    dataclasses.replace: constructors.call_replace,
    getattr(copy, "replace", dataclasses.replace): constructors.call_replace,  # from Python 3.13
    # The forms of nodes
    forms.fby: operators.call_fby,
    forms.last: operators.call_last,
    forms.when: operators.call_when,
    forms.merge: operators.call_merge,
    forms.nearby: operators.call_nearby,
    forms.step_each: instances.call_step_each,
    **dict.fromkeys(operators.PROPER_PLACES, operators.refuse_misplaced),  # `initially`, `until` and the like
    # The forms of processes
    process_forms.processes: system.call_processes,
    process_forms.spawn: operations.call_spawn,
    process_forms.clone: operations.call_clone,
    process_forms.kill: operations.call_kill,
    process_forms.send: operations.call_send,
    process_forms.inbox: operations.call_inbox,
    process_forms.others: operations.call_others,
    process_forms.me: operations.call_simple_form,
    process_forms.parent: operations.call_simple_form,
    process_forms.alive: operations.call_simple_form,
    process_forms.peek: operations.call_simple_form,
    process_forms.freeze: operations.call_simple_form,
    process_forms.wake: operations.call_simple_form,
    breakpoint: operations.call_simple_form,
    process_forms.Process: operations.refuse_direct_call,  # a class's rule also serves calls of its instances
}

RULES = Rules(
    expressions=EXPRESSIONS,
    statements=STATEMENTS,
    node_statements=NODE_STATEMENTS,
    iterated_syntax=ITERATED_SYNTAX,
    iterators={id(function): rule for function, rule in ITERATORS.items()},
    calls={id(function): rule for function, rule in CALLS.items()},
    local_function=closures.local_function_value,
    node_call=instances.call_node,
    node_comprehension=instances.comprehension_in_node,
)
