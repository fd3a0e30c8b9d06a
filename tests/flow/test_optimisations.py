"""Each optimisation has an effect when on, has none when off, and changes no result."""

import itertools

import pytest

from pysync import fby, node, reset, vec2
from pysync.front.api import check_function
from pysync.ir.code import Call, Const, If, Prim, Return
from pysync.ir.printer import show
from pysync.ir.walk import walk
from pysync.optimise import Options, inline_calls, optimise
from pysync.reference import evaluate
from tests.flow.support import F, T, forms, machine, trace


def test_fusing_puts_one_clock_under_one_test():
    @node
    def main(c: bool, x: int):
        if c:
            a = x * 3
            b = fby(0, a)
        else:
            a = x * 5
            b = fby(1, a)
        return a + b

    assert len(forms(machine(main).step, If)) == 1
    assert len(forms(machine(main, fuse=False).step, If)) > 4
    assert trace(main, [T, F, T], [1, 1, 1]) == [3, 6, 6]


def test_inlining_keeps_the_state_layout():
    @node
    def delayed(x):
        return fby(0, x)

    @node
    def main(x: int):
        return delayed(delayed(x))

    assert forms(machine(main).step, Call) == []
    assert len(forms(machine(main, inline=False).step, Call)) == 2
    assert machine(main).state is machine(main, inline=False).state


def test_folding():
    @node
    def main(x: float):
        two = 1 + 1
        return x * (vec2(two, 3) * 2).x if two > 1 else -x

    assert [prim.op for prim in forms(machine(main).step, Prim)] == ["mul"]
    assert len(forms(machine(main, fold=False).step, Prim)) > 3
    assert trace(main, [1.5]) == [6.0]


def test_equal_delays_share_a_cell_unless_reset_apart_or_named():
    @node
    def main(x: int, r: bool):
        twice = fby(1, fby(2, x)) + fby(1, fby(2, x))
        named = fby(2, x)
        with reset(r):
            apart = fby(2, x) + fby(2, x)
        return twice, named, apart

    assert len(machine(main).state.fields) == 4
    assert len(machine(main, share_delays=False).state.fields) == 7
    assert trace(main, [5, 6, 7], [F, F, T]) == [(2, 2, 4), (4, 5, 10), (10, 6, 4)]


def test_dead_code_keeps_memory_and_what_may_raise():
    @node
    def main(x: int):
        unused = x * 3
        kept = fby(0, kept + 1)
        risky = 1 // x
        return x

    assert {prim.op for prim in forms(machine(main).step, Prim)} == {"add", "floordiv"}
    assert "mul" in {prim.op for prim in forms(machine(main, dead_code=False).step, Prim)}
    m = main.instance("python")
    m.step(1)
    assert m["kept"] == 1
    with pytest.raises(ZeroDivisionError):
        m.step(0)


def test_constant_fault_waits_until_it_runs():
    def risky(c: bool):
        zero = 0
        return 1 // zero if c else 7

    optimised = optimise(check_function(risky))
    assert evaluate(optimised, (False,)) == 7
    with pytest.raises(ZeroDivisionError):
        evaluate(optimised, (True,))


def copies_in_loops(a: int, b: int):
    first = a
    for _ in range(3):
        before = a
        a, b = b, a + b
        if b > 4:
            first = before
    return first, a, b


def search(n: int, wanted: int):
    if n < 0:
        return -1
    for i in range(n):
        j = 0
        while j < n:
            if i * j == wanted:
                return i * 10 + j
            j += 1
    if wanted > 3:
        if n == 2:
            return -2
        wanted += 1
    return wanted


def searches(a: int, b: int):
    return search(a, b) + (search(b, a) if b > a and search(a, a) > 0 else 100)


@pytest.mark.parametrize("function", [copies_in_loops, searches])
def test_optimised_and_fully_inlined_functions_equal_python(function):
    checked = check_function(function)
    body = inline_calls(checked.body, lambda _: True)
    assert not any(isinstance(form, Call) for form in walk(body))
    inlined = type(checked)(checked.name, checked.params, checked.result, body)
    for args in itertools.product(range(-1, 6), repeat=2):
        for version in (optimise(checked), inlined, optimise(inlined)):
            assert evaluate(version, args) == function(*args), show(version)


def test_arithmetic_past_32_bits_is_left_to_each_back_end():
    def wide():
        big = 2_000_000_000
        return big * 4 // 3

    def narrow():
        small = 20
        return small * 4 // 3

    results = [forms(optimise(check_function(f), Options()), Return)[0].value for f in (wide, narrow)]
    assert [isinstance(result, Const) for result in results] == [False, True]
