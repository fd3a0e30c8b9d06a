"""Large and deep nodes compile, and those past a limit are refused."""

import pytest

from pysync import CompileError, fby, limits, node
from pysync.flow.graph import shortest_cycle, strong_components
from pysync.flow.pipeline import run_passes
from pysync.front.api import check_node
from tests.flow.support import machine, trace


def test_a_long_chain_written_backwards(load):
    equations = "".join(f"    v{i} = v{i - 1} + fby(0, x)\n" for i in range(400, 0, -1))
    program = load(f"@node\ndef main(x: int):\n{equations}    v0 = x\n    return v400\n")
    assert trace(program.main, [1, 2]) == [1, 402]


def test_a_delay_is_read_where_it_is_needed_in_whatever_order_it_is_written(load):
    equations = "".join(f"    v{i} = fby(0, v{i}) + v{i - 1}\n" for i in (3, 2, 1))
    checked = check_node(load(f"@node\ndef main(v0: int):\n{equations}    return v3\n").main)
    assert [rule.span.line for rule in run_passes(checked).scheduled.rules] == [6, 6, 6, 5, 5, 5, 4, 4, 4, 7]


def test_a_long_elif_chain_does_not_nest(load):
    arms = "".join(f"    elif x == {i}:\n        y = fby({i}, y + 1)\n" for i in range(1, 150))
    program = load(
        f"@node\ndef main(x: int):\n    if x == 0:\n        y = 0\n{arms}    else:\n        y = -1\n    return y\n"
    )
    assert trace(program.main, [149, 7, 149, 500, 0]) == [149, 7, 150, -1, 0]


def test_an_automaton_with_many_states(load):
    states = "".join(
        f'        case "s{i}":\n            y = {i}\n            until(True, "s{(i + 149) % 190}")\n'
        for i in range(190)
    )
    program = load(f'@node\ndef main():\n    match automaton("s0"):\n{states}    return y\n')
    assert trace(program.main, ticks=4) == [0, 149, 108, 67]


def test_deeply_nested_clocks(load):
    levels = "".join(f"    c{i + 1} = when(c{i}, c{i})\n" for i in range(120))
    program = load(f"@node\ndef main(c0: bool):\n{levels}    return c120\n")
    assert trace(program.main, [True, False]) == [True, None]


def doubled(times):
    @node
    def leaf(x: int):
        return fby(0, x)

    def twice(inner):
        @node
        def pair(x: int):
            return inner(x) + inner(x)

        return pair

    for _ in range(times):
        leaf = twice(leaf)
    return leaf


def test_doubling_instances_are_compiled_once_or_refused():
    assert machine(doubled(14)).state.breadth == 2 * 2**14
    with pytest.raises(CompileError, match=f"more than {limits.INSTANCES:,} instances"):
        doubled(30).instance("python")


def test_doubling_instances_on_a_cycle_are_refused():
    many = doubled(15)

    @node
    def main():
        y = many(y)
        return y

    with pytest.raises(CompileError, match="too large once the nodes that it calls are written out"):
        main.instance("python")


@pytest.mark.parametrize("engine", ["python", "reference"])
def test_a_sum_of_2000_terms_and_60_nested_branches_are_refused(load, engine):
    with pytest.raises(CompileError, match=f"nests too deeply: the limit is {limits.EXPRESSION_DEPTH}"):
        load(f"@node\ndef main(x: int):\n    return {' + '.join(['x'] * 2000)}").main.instance(engine)
    with pytest.raises(CompileError, match=f"nest too deeply: the limit is {limits.BLOCK_DEPTH}"):
        nested_branches(load, 60).instance(engine)


def test_the_longest_sum_and_the_deepest_branches_run(load):
    terms = limits.EXPRESSION_DEPTH - 2
    main = load(f"@node\ndef main(x: int):\n    return {' + '.join(['fby(0, x)'] * terms)}").main
    assert trace(main, [1, 0]) == [0, terms]
    assert trace(nested_branches(load, limits.BLOCK_DEPTH), [99, 3, 99]) == [1, 1, 2]


def nested_branches(load, depth):
    tests = "".join(f"{' ' * (level + 1)}if x > {level}:\n" for level in range(depth))
    return load(f"@node\ndef main(x: int):\n y = initially(0)\n{tests}{' ' * depth} y = last(y) + 1\n return y").main


def test_one_expression_reads_many_names_of_a_branch(load):
    def arm(sign):
        return "".join(f"        v{i} = {sign}{i}\n" for i in range(300))

    names = ", ".join(f"v{i}" for i in range(300))
    program = load(f"@node\ndef main(c: bool):\n    if c:\n{arm('')}    else:\n{arm('-')}    return sum([{names}])")
    assert trace(program.main, [True, False]) == [44_850, -44_850]


def test_graph_orders_needs_first_and_finds_the_short_cycle():
    needs = {"a": "b", "b": "cd", "c": "d", "d": "be", "e": ""}.__getitem__
    assert [sorted(group) for group in strong_components("a", needs)] == [["e"], ["b", "c", "d"], ["a"]]
    assert shortest_cycle("b", needs) == ["b", "d"]
