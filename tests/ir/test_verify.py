"""The verifier refuses a broken tree for each invariant, and names the pass that made it."""

from __future__ import annotations

import dataclasses
import re
import subprocess
import sys

import pytest

from pysync import Key
from pysync.errors import Span
from pysync.flow import compile_machine, pipeline
from pysync.flow.rules import FlatNode, Rule
from pysync.flow.verify import verified_rules
from pysync.front.api import check_node
from pysync.ir import code as c
from pysync.ir import processes as p
from pysync.ir import streams as s
from pysync.ir import verify
from pysync.ir.build import NOTHING, TRUE, integer, prim
from pysync.ir.machine import Machine, NearbyCell, cell_type, instance_slot, state_type
from pysync.ir.types import BOOL, FLOAT, INT, NONE, STR, TEXTURE, EnumType, ListType, TupleType, VectorType, union_of
from pysync.ir.verify import InvalidIR, Phase, verified
from pysync.ir.walk import map_children, map_list
from pysync.optimise import passes
from pysync.structs import struct

AT = Span("app.py", 1, 0, 1, "x")
INTS, PAIR, MAYBE = ListType(INT), TupleType((INT, FLOAT)), union_of([INT, NONE])
VEC2, VEC3 = VectorType(FLOAT, 2), VectorType(FLOAT, 3)
ZERO, ONE, HALF, DONE = integer(0), integer(1), c.Const(FLOAT, 0.5), c.Return(NOTHING)

n, x, flag, items = c.Var(INT, "n"), c.Var(FLOAT, "x"), c.Var(BOOL, "flag"), c.Var(INTS, "items")
pair, maybe, v, texture = c.Var(PAIR, "pair"), c.Var(MAYBE, "maybe"), c.Var(VEC2, "v"), c.Var(TEXTURE, "texture")
PARAMS = [n, x, flag, items, pair, maybe, v, texture]
i, y, result, caught = c.Var(INT, "i"), c.Var(INT, "y"), c.Var(INT, "result"), c.Var(STR, "caught")
IDENTITY = c.Function("identity", [n], INT, [c.Return(n)])
BY_REFERENCE = c.Function("change", [c.Var(INT, "place", by_reference=True)], NONE, [DONE])
COPY = s.CheckedNode("copy", [n], result, [s.Equation(AT, result, n)], AT)


@struct(eq=False, slots=True)
class Private(c.Stmt):
    """Like the front end's `Yield`, which must be gone when its pass ends."""

    loop: c.For


def function(*body):
    return c.Function("broken", PARAMS, NONE, [*body, DONE])


def node(*body):
    return s.CheckedNode("broken", PARAMS, result, [s.Equation(AT, result, n), *body], AT)


def kind(*body):
    return p.Kind("broken", "broken()", PARAMS, {}, list(body), AT, {}, [])


def loop(*body, independent=False):
    return c.For(i, ZERO, n, 1, list(body), independent)


def effect(value):
    return s.SideEffect(AT, value)


def branch(then, otherwise, test=flag):
    return s.Branch(AT, [s.Arm(test, then, AT), s.Arm(None, otherwise, AT)])


def automaton(*guards):
    state = s.State("up", STR, "up", list(guards), [], [], AT)
    return s.Automaton(AT, c.Const(STR, "up"), c.Var(STR, "entered"), c.Var(STR, "running"), [state], "mode")


def refuses(unit, phase, problem, **target):
    with pytest.raises(InvalidIR, match=f"after the pass `mine`, in `broken`: .*{re.escape(problem)}") as raised:
        verified("mine", unit, phase, **target)
    return str(raised.value)


ILL_FORMED = {
    "an int for a float": c.Const(FLOAT, 1),
    "a bool for an int": c.Const(INT, True),
    "an int that has not wrapped": c.Const(INT, 2**63),
    "a tuple for a list": c.Const(INTS, (1, 2)),
    "a wrong last item": c.Const(INTS, [*range(100), 0.5]),
    "a wrong length": c.Const(ListType(INT, 3), [1]),
    "a wrong part": c.Const(PAIR, (1, 2)),
    "no member of the union": c.Const(MAYBE, 0.5),
    "an unknown primitive": c.Prim(INT, "plus", [n, n]),
    "too few operands": c.Prim(INT, "add", [n]),
    "a conversion left out": c.Prim(FLOAT, "add", [x, n]),
    "an operand type that it lacks": c.Prim(INT, "sqrt", [n]),
    "a wrong result": c.Prim(INT, "lt", [n, n]),
    "vectors of two sizes": c.Prim(VEC2, "add", [v, c.Zero(VEC3)]),
    "a vector equal to a scalar": c.Prim(BOOL, "eq", [v, x]),
    "a texture sampled by a float": c.Prim(VectorType(FLOAT, 4), "texture_sample", [texture, x]),
    "parts in the wrong order": c.Make(PAIR, [x, n]),
    "too many components": c.Make(VEC3, [v, v]),
    "a part out of range": c.Get(INT, pair, 2),
    "a part of another type": c.Get(INT, pair, 1),
    "a component out of range": c.Swizzle(VEC2, v, (0, 2)),
    "wrapping no member": c.Wrap(MAYBE, x),
    "testing for no member": c.Holds(BOOL, maybe, FLOAT),
    "unwrapping no union": c.Unwrap(INT, n),
    "an int as a choice's test": c.Cond(INT, n, n, n),
    "sides that differ": c.Cond(INT, flag, n, x),
    "a missing argument": c.Call(INT, IDENTITY, []),
    "a wrong argument": c.Call(INT, IDENTITY, [x]),
    "a call of another type": c.Call(FLOAT, IDENTITY, [n]),
    "a reference to a constant": c.Call(NONE, BY_REFERENCE, [ONE]),
    "a reference to a local": c.Call(NONE, BY_REFERENCE, [n]),
    "a block of another type": c.Do(FLOAT, [], n),
    "a wrong item": c.ListOf(INTS, [x]),
    "a float as a count": c.NewList(INTS, x),
    "the length of a tuple": c.Length(INT, pair),
    "a float as an index": c.Item(INT, items, x),
    "a neighbour that is no cell": NearbyCell(INT, ("x",), n, n, False, AT),
    "assigning to a constant": c.Assign(ONE, n),
    "assigning another type": c.Assign(n, x),
    "an int as a branch's test": c.If(n, []),
    "an int as a loop's test": c.While(n, []),
    "a step of zero": c.For(i, ZERO, n, 0, []),
    "an independent loop from one": c.For(i, ONE, n, 1, [], independent=True),
    "appending another type": c.Append(items, x),
    "truncating no place": c.Truncate(c.Zero(INTS), n),
    "copying a list to itself": c.CopyItems(items, n, items, n, n),
}


@pytest.mark.parametrize("form", ILL_FORMED.values(), ids=ILL_FORMED)
def test_an_ill_formed_form_is_refused_and_shown(form):
    message = refuses(function(c.Evaluate(form) if isinstance(form, c.Expr) else form), Phase.LOWERED, "are wrong")
    assert f"\n  {type(form).__name__}(" in message


BAD_BODIES = {
    "never assigned": ([c.Evaluate(y)], "no assignment reaches"),
    "assigned later": ([c.Evaluate(y), c.Assign(y, n)], "no assignment reaches"),
    "assigned on the other side": ([c.If(flag, [c.Assign(y, n)], [c.Evaluate(y)])], "no assignment reaches"),
    "assigned before a return": ([c.If(flag, [c.Assign(y, n), DONE]), c.Evaluate(y)], "no assignment reaches"),
    "a counter read after its loop": ([loop(), c.Evaluate(i)], "no assignment reaches"),
    "a counter assigned": ([loop(c.Assign(i, n))], "read-only"),
    "a wrong result": ([c.Return(n)], "the result must be `None`"),
    "break outside a loop": ([c.Break()], "a jump has no target"),
    "continue outside a loop": ([loop(), c.Continue()], "a jump has no target"),
    "break out of an expression": ([loop(c.Evaluate(c.Do(INT, [c.Break()], n)))], "leaves a `Do`"),
    "return out of an expression": ([c.Evaluate(c.Do(INT, [DONE], n))], "leaves a `Do`"),
    "break in independent rounds": ([loop(c.Break(), independent=True)], "an independent loop"),
    "return in independent rounds": ([loop(DONE, independent=True)], "an independent loop"),
    "a sum over independent rounds": ([loop(c.Assign(n, prim("add", n, i)), independent=True)], "no assignment"),
    "another round's item": ([loop(c.Assign(c.Item(INT, items, ZERO), i), independent=True)], "rounds share"),
    "independent rounds that append": ([loop(c.Append(items, i), independent=True)], "rounds share"),
}


@pytest.mark.parametrize(("body", "problem"), BAD_BODIES.values(), ids=BAD_BODIES)
def test_a_bad_body_is_refused(body, problem):
    refuses(function(*body), Phase.FUNCTION, problem)


def test_a_value_may_come_from_an_earlier_round_or_from_one_side():
    verified("mine", function(loop(c.If(flag, [c.Evaluate(y)]), c.Assign(y, i)), c.Evaluate(y)), Phase.FUNCTION)


def test_every_path_must_return():
    refuses(c.Function("broken", [flag], NONE, [c.If(flag, [DONE])]), Phase.FUNCTION, "without a `Return`")
    refuses(c.Function("broken", [], NONE, [c.While(TRUE, [c.Break()])]), Phase.HOISTED, "a `Return`", gpu=False)
    verified("mine", c.Function("endless", [], NONE, [c.While(TRUE, [])]), Phase.FUNCTION)


def test_callees_are_checked_and_cannot_recur():
    callee = function(c.Break())
    refuses(c.Function("main", PARAMS, NONE, [c.Return(c.Call(NONE, callee, PARAMS))]), Phase.FUNCTION, "a jump")
    callee.body[0] = c.Evaluate(c.Call(NONE, callee, PARAMS))
    refuses(callee, Phase.FUNCTION, "it calls itself")


OUT_OF_PLACE = {
    "Do after hoisting": (c.Do(INT, [], n), Phase.HOISTED, None),
    "an instance in a function": (s.NodeCall(INT, COPY, [n], AT, "copy"), Phase.FUNCTION, None),
    "an instance in a machine": (s.NodeCall(INT, COPY, [n], AT, "copy"), Phase.LOWERED, None),
    "a delay in a shader": (s.Fby(INT, n, n, AT, "y"), Phase.SHADER, None),
    "an operation in a machine": (p.Operation(INT, "me", [], AT), Phase.LOWERED, None),
    "a pass's private form": (Private(loop()), Phase.FUNCTION, None),
    "Fail in GLSL": (c.Fail(ValueError, "", AT), Phase.GLSL, True),
    "Append on the GPU": (c.Append(items, n), Phase.FUNCTION, True),
    "Print on the GPU": (c.Print("", []), Phase.FUNCTION, True),
    "Discard on the CPU": (c.Discard(), Phase.FUNCTION, False),
}


@pytest.mark.parametrize(("form", "phase", "gpu"), OUT_OF_PLACE.values(), ids=OUT_OF_PLACE)
def test_a_form_is_refused_outside_its_stages(form, phase, gpu):
    refuses(function(c.Evaluate(form) if isinstance(form, c.Expr) else form), phase, "cannot appear in", gpu=gpu)


def test_what_depends_on_the_target():
    refuses(function(c.Evaluate(prim("dFdx", x))), Phase.FUNCTION, "only the GPU", gpu=False)
    refuses(function(c.Evaluate(c.NewList(INTS, n))), Phase.FUNCTION, "a list's type has a length", gpu=True)
    refuses(function(c.Evaluate(c.ListOf(ListType(INT, 1), [n]))), Phase.FUNCTION, "has a length", gpu=False)


def test_a_back_ends_own_statement_is_checked_inside():
    verified("mine", function(Private(loop(c.Append(items, i), independent=True))), Phase.HOISTED, also=Private)
    refuses(function(Private(loop(c.Evaluate(y)))), Phase.HOISTED, "no assignment reaches", also=Private)


BAD_NODES = {
    "two equations": ([s.Equation(AT, result, ONE)], "two equations"),
    "an equation of another type": ([s.Equation(AT, y, x)], "are wrong"),
    "no equation": ([effect(y)], "no assignment reaches"),
    "an equation in one arm": ([branch([s.Equation(AT, y, n)], []), effect(y)], "no assignment reaches"),
    "last of nothing remembered": ([effect(s.Last(INT, result, AT))], "no `Remember`"),
    "a delay of two types": ([effect(s.Fby(INT, n, x, AT, "y"))], "are wrong"),
    "memory with no name": ([effect(s.Fby(INT, n, n, AT))], "a name of its own"),
    "one name twice": ([effect(s.Fby(INT, n, n, AT, "y")), effect(s.Fby(INT, n, n, AT, "y"))], "a name of its own"),
    "a delay of a local": ([effect(c.Do(INT, [c.Assign(y, n)], s.Fby(INT, n, y, AT, "y")))], "no assignment reaches"),
    "sampling by an int": ([effect(s.When(INT, n, n, 1, AT))], "are wrong"),
    "a merge that lacks a case": ([effect(s.Merge(INT, flag, (True,), [n], AT))], "are wrong"),
    "a merge by another enum": ([effect(s.Merge(INT, c.Var(EnumType(Key), "k"), (True, False), [n, n], AT))], "wrong"),
    "an instance's argument": ([effect(s.NodeCall(INT, COPY, [x], AT, "copy"))], "are wrong"),
    "keys that are missing": ([effect(s.Each(INTS, COPY, items, [], "key", AT, None, "copy"))], "are wrong"),
    "a last arm with a test": ([s.Branch(AT, [s.Arm(flag, [], AT)])], "are wrong"),
    "an int as an arm's test": ([branch([], [], test=n)], "are wrong"),
    "an int as a reset's test": ([s.Reset(AT, n, [])], "are wrong"),
    "a target that is no mode": ([automaton(s.Transition(flag, n, False, AT))], "are wrong"),
    "a state out of range": ([automaton(s.Transition(flag, c.Const(STR, "up"), False, AT, (1,)))], "are wrong"),
}


@pytest.mark.parametrize(("body", "problem"), BAD_NODES.values(), ids=BAD_NODES)
def test_a_bad_node_is_refused(body, problem):
    refuses(node(*body), Phase.NODE, problem)


def test_equations_may_come_in_any_order_and_from_every_arm():
    verified("mine", node(effect(y), branch([s.Equation(AT, y, n)], [s.Equation(AT, y, ONE)])), Phase.NODE)


BAD_PROCESSES = {
    "leaving another block": ([p.LabelledBlock("a", [p.Leave("b")])], "a jump has no target"),
    "leaving a block that has ended": ([p.LabelledBlock("a", []), p.Leave("a")], "a jump has no target"),
    "suspending in a For": ([loop(p.Suspend("yield", AT, 1))], "a `For` is around it"),
    "suspending in a Do": ([c.Evaluate(c.Do(INT, [p.Suspend("yield", AT, 1)], n))], "cannot appear"),
    "a gap in the points": ([p.Suspend("yield", AT, 2)], "not numbered from 1"),
    "assigning a parameter": ([c.Assign(n, ONE)], "read-only"),
    "a handler alone": ([p.Handler((ValueError,), [])], "cannot appear"),
    "raising what nothing caught": ([p.Reraise(caught)], "no assignment reaches"),
    "an int for the fault": ([p.Try(y, [], [])], "are wrong"),
    "an operation's arguments": ([c.Evaluate(p.Operation(BOOL, "alive", [], AT))], "are wrong"),
}


@pytest.mark.parametrize(("body", "problem"), BAD_PROCESSES.values(), ids=BAD_PROCESSES)
def test_a_bad_process_is_refused(body, problem):
    refuses(kind(*body), Phase.PROCESS, problem)


def test_a_bad_machine_is_refused():
    def machine(field, body=lambda _: [], by_reference=True):
        state = c.Var(state_type("broken", (("x", field),)), "state", by_reference=by_reference)
        return Machine("broken", state.type, c.Function("broken", [state], NONE, [*body(c.Get(field, state, 0)), DONE]))

    slots = ListType(instance_slot(NONE, state_type("inner", ())))
    refuses(machine(cell_type(INT), by_reference=False), Phase.LOWERED, "by reference")
    refuses(machine(INT), Phase.LOWERED, "`x` is not memory")
    refuses(machine(slots, lambda place: [c.Truncate(place, ZERO)]), Phase.LOWERED, "changed in place")


def define(var, value, needs=(), guard=()):
    return Rule(guard, [c.Assign(var, value)], [var], list(needs), AT)


BAD_RULES = {
    "two definitions": ([define(result, n), define(result, n)], "`result` is defined twice"),
    "guards that overlap": ([define(result, n, guard=((flag, True),)), define(result, n)], "is defined twice"),
    "a need left out": ([define(y, n), define(result, y)], "`y` is used, but"),
    "a wrong order": ([define(result, y, [y]), define(y, n)], "`y` is needed before"),
    "no definition": ([define(result, y, [y])], "no assignment reaches"),
    "a wrong type": ([define(result, x)], "are wrong"),
}


@pytest.mark.parametrize(("rules", "problem"), BAD_RULES.values(), ids=BAD_RULES)
def test_bad_rules_are_refused(rules, problem):
    with pytest.raises(InvalidIR, match=f"after the pass `mine`, in `broken`.*{problem}"):
        verified_rules("mine", FlatNode("broken", AT, PARAMS, result, rules), scheduled=True)


COUNTER = """
    @node
    def counter(step: int):
        total = fby(0.0, total) + step
        return total
"""


def test_a_broken_optimisation_is_caught_and_named(load, monkeypatch):
    def without_conversions(tree):
        tree = map_children(tree, without_conversions)
        return tree.args[0] if isinstance(tree, c.Prim) and tree.op == "to_float" else tree

    monkeypatch.setattr(passes, "fold", lambda body: map_list(body, without_conversions))
    with pytest.raises(InvalidIR) as raised:
        compile_machine(check_node(load(COUNTER).counter))
    assert str(raised.value).splitlines() == [
        "after the pass `fold`, in `counter`: a form's type or operands are wrong",
        "  Prim(float, int) -> float",
        "  previous + step",
    ]


def test_a_broken_schedule_is_caught_and_named(load, monkeypatch):
    monkeypatch.setattr(pipeline, "schedule", lambda flat: dataclasses.replace(flat, rules=flat.rules[::-1]))
    with pytest.raises(InvalidIR, match=r"after the pass `schedule`, in `counter`.* is needed before it is defined"):
        compile_machine(check_node(load(COUNTER).counter))


def test_it_is_on_in_the_tests_and_off_for_users():
    assert verify.is_enabled()
    program = "import pysync; from pysync.ir import verify; print(verify.verified('', 1, None), verify.is_enabled())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "1 False"
