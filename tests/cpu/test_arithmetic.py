"""Every primitive on awkward run-time operands, and the order of evaluation, against CPython."""

import itertools
import math

import pytest

from pysync import ivec2, vec2
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.ir import code as ir
from pysync.ir.machine import Machine, state_type
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import BOOL, FLOAT, INT, UINT, TupleType

OPERANDS = {
    BOOL: [False, True],
    INT: [0, 1, -1, 2, -2, 7, -7, 63, 64, 65, 2**53 + 1, 2**63 - 1, -(2**63)],
    UINT: [0, 1, 7, 31, 32, 70, 2**31, 0x7F800000, 2**32 - 1],
    FLOAT: [0.0, -0.0, 0.1, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0, 2.5, 3.0, -7.5, 5e-324, 2.0**63, -1e19, 1e300, -1e300]
    + [math.inf, -math.inf, math.nan],
}
FAULTS = (ArithmeticError, ValueError, IndexError)


def outcome(function, *args):
    try:
        value = function(*args)
    except FAULTS as error:
        return type(error)
    return repr(value if isinstance(value, float | bool) else int(value))


@pytest.mark.parametrize("type_", list(OPERANDS), ids=str)
@pytest.mark.parametrize("engine", ["native", "python"])
def test_each_primitive_is_its_python_definition(engine, type_):
    rows = {op: row for op, row in PRIMITIVES.items() if type_ in row.python}
    which, operands = ir.Var(INT, "which"), [ir.Var(type_, "a"), ir.Var(type_, "b")]
    prims = [ir.Prim(row.result or type_, op, operands[: row.arity]) for op, row in rows.items()]
    results = [ir.Var(prim.type, prim.op) for prim in prims]
    body = [ir.Assign(result, ir.Zero(result.type)) for result in results]
    for number, (result, prim) in enumerate(zip(results, prims)):
        body.append(ir.If(ir.Prim(BOOL, "eq", [which, ir.Const(INT, number)]), [ir.Assign(result, prim)]))
    output, state = ir.Make(TupleType(tuple(prim.type for prim in prims)), results), state_type("all", ())
    params = [ir.Var(state, "state", by_reference=True), which, *operands]
    machine = Machine("all", state, ir.Function("all", params, output.type, [*body, ir.Return(output)]))
    step = CompiledEngine(generate(machine), engine).step

    for number, (op, row) in enumerate(rows.items()):
        for args in itertools.product(OPERANDS[type_], repeat=row.arity):
            if op != "index" or args[1] >= 0:
                got = outcome(lambda *args, number=number: step((number, args[0], args[-1]))[number], *args)
                assert got == outcome(row.python[type_], *args), (op, args)


SOURCE = """
def divisions(a, b):
    return a // b, a % b, divmod(a, b)

@node
def dividing(i: int, j: int, x: float, y: float, p: ivec2, q: ivec2, u: vec2, v: vec2):
    return divisions(i, j), divisions(x, y), divisions(p, q), divisions(u, v), i / j, x ** 3, round(x), int(x)

def evaluation(xs, i):
    guarded = i < len(xs) and [x * 2 for x in xs][i] + xs[i] // 1 > 0
    a, b = 0, 1
    k = -1
    for k in range(i):
        a, b = b, a + b
    return guarded, a, k, xs[-1] if xs else 0

@node
def evaluating(xs: list[int], i: int):
    return evaluation(xs, i)
"""


@pytest.fixture(scope="module")
def program(load):
    return load(SOURCE)


def test_division_floors_for_every_pair_of_signs(program, engine):
    m = program.dividing.instance(engine)
    for left, right in itertools.product([1, -1], repeat=2):
        i, j, x, y = 7 * left, 2 * right, 6.5 * left, 2.0 * right
        args = i, j, x, y, ivec2(i, -i), ivec2(j, j), vec2(x, -x), vec2(y, y)
        ints, floats, whole, real, *rest = m.step(*args)
        assert (ints, floats, rest) == (
            program.divisions(i, j),
            program.divisions(x, y),
            [i / j, x**3, round(x), int(x)],
        )
        assert whole[:2] == whole[2] == (ivec2(i // j, -i // j), ivec2(i % j, -i % j))
        assert real[:2] == real[2] == (vec2(x // y, -x // y), vec2(x % y, -x % y))


def test_evaluation_is_pythons(program, engine):
    m = program.evaluating.instance(engine)
    for xs, i in itertools.product([[], [3, -1]], range(6)):
        assert m.step(xs, i) == program.evaluation(xs, i)


def test_a_name_that_may_be_unset_does_not_compile(load, engine):
    source = """
    def latest(n):
        for k in range(n):
            pass
        return k

    @node
    def main(n: int) -> int:
        return latest(n)
    """
    program = load(source)
    with pytest.raises(program.CompileError, match="`k`"):
        program.main.instance(engine)


NAMES = "input out filter sample half main struct distance gl_x a__b θ λ I F c select poll shared first LANES do_ticks"


def test_awkward_names_work_as_locals_parameters_and_fields(load, engine):
    names = NAMES.split()
    source = f"""
    import pysync as ps
    from pysync import fby as f

    @dataclass(frozen=True)
    class Bag:
        {"; ".join(f"{name}: int" for name in names)}

    def length(bag):
        {"; ".join(f"{name} = bag.{name} * {number}" for number, name in enumerate(names))}
        return sum([{" + ".join(names)} + sum(k for k in range(z)) for z in range(out + 4)])

    @ps.node
    def ticks({", ".join(f"{name}: int" for name in names)}) -> int:
        return f(0, length(Bag({", ".join(names)})))
    """
    program, args = load(source), range(1, len(names) + 1)
    m = program.ticks.instance(engine)
    assert [m.step(*args), m.step(*args)] == [0, program.length(program.Bag(*args))]
