"""Lists that are built item by item: which get threads and lanes, and that all still mean what CPython says."""

import textwrap

import pytest

from tests.cpu.test_threads import choices_of

HELPERS = """
def spin(x, rounds):
    k = 0
    while k < rounds:
        x, k = x * 3 % 1001, k + 1
    return x

@node
def main(xs: list[int], n: int) -> list[int]:
    return built(xs, n)

def built(xs, n):
"""
SHARED = [
    "return [spin(x + y, n) for y in range(n) for x in xs]",
    "return [spin(x, 12 // x) for x in xs if x != 4]",
    "return [spin(n, n) for x in xs if x]",
    "return [sum(x * y for y in xs for _ in range(n)) for x in xs if xs[x] > 1]",
    """
    out, total = [], 0
    for x in xs:
        if x == 5:
            break
        total += x
        out.append(spin(total, n))
        total += 1
    out.append(total)
    return out
    """,
]
IN_ORDER = {
    "its items are light": "return [x + n for x in xs if x]",
    "may fail": "return [spin(x, 12 // x) for x in xs if xs[x] != 99]",
    "read while it is built": "out = []\nfor x in xs:\n    out.append(spin(x + len(out), n))\nreturn out",
    "change another list": """
    out, table = [], [1, 2]
    for x in xs:
        table[0] = x
        out.append(spin(sum(table), n))
    return out
    """,
}


def outcome(function, *args):
    try:
        return function(*args)
    except (ZeroDivisionError, IndexError) as error:
        return type(error)


@pytest.mark.parametrize(("words", "body"), [*(("all cores", body) for body in SHARED), *IN_ORDER.items()])
def test_a_list_built_in_loops(load, eager_threads, words, body):
    program = load(HELPERS + textwrap.indent(textwrap.dedent(body), "    "))
    (choice,) = choices_of(program.main)
    assert words in choice
    m = program.main.instance("native" if words == "all cores" else "python")
    for xs in ([], [1], [1, 2, 3, 4] * 10, [3, 2, 5, 1, 1, 1], [1, 0, 7], [1, 7, 0]):
        assert outcome(m.step, xs, 3) == outcome(program.built, xs, 3)
