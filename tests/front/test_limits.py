"""Past a limit the compiler refuses clearly; just below it, it works."""

import pytest

from pysync import CompileError, limits


def main_calling(function):
    return f"@node\ndef main(x: int):\n    return {function}(x)"


def nested_branches(depth):
    opening = [f"{'    ' * (level + 1)}if x > {level}:" for level in range(depth)]
    return "\n".join(
        ["@node", "def main(x: int):", "    y = initially(0)", *opening, f"{'    ' * (depth + 1)}y = x", "    return y"]
    )


def long_sum(terms):
    return "@node\ndef main(x: int):\n    return " + " + ".join(["x"] * terms)


def long_chain(branches):
    arms = "".join(f"    elif x == {n}:\n        return sum([x, 0])\n" for n in range(1, branches))
    return f"def pick(x):\n    if x == 0:\n        return 0\n{arms}    return x\n" + main_calling("pick")


def deep_calls(depth):
    chain = "".join(f"def f{n}(x):\n    return f{n - 1}(x)\n" for n in range(1, depth))
    return f"def f0(x):\n    return x\n{chain}" + main_calling(f"f{depth - 1}")


def nested_loops(depth):
    loops = "".join(f"{'    ' * (level + 1)}for _ in range(1):\n" for level in range(depth))
    return f"def f(x):\n    y = 0\n{loops}{'    ' * (depth + 1)}y = x + 0.0\n    return y\n" + main_calling("f")


def equations(count):
    chain = "".join(f"    y{n} = y{n - 1}\n" for n in range(count - 1, 0, -1))
    return f"@node\ndef main(x: int):\n{chain}    y0 = x\n    return y{count - 1}"


def unrolled_loops(depth):
    loops = "".join(f"{'    ' * (level + 1)}for _ in (x, 0.5):\n" for level in range(depth))
    return f"def f(x):\n{loops}{'    ' * (depth + 1)}y = x\n    return y\n" + main_calling("f")


def doubled_tuples(times):
    doubling = "".join(f"    t{n + 1} = (t{n}, t{n})\n" for n in range(times))
    return f"@node\ndef main(t0: int):\n{doubling}    return t{times}" + "[0]" * times


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (long_sum(2000), "nests too deeply: the limit is 200"),
        (nested_branches(60), "blocks nest too deeply: the limit is 32"),
        (long_chain(limits.BRANCHES + 1), "too many branches"),
        (deep_calls(limits.CALL_DEPTH + 1), "calls nest too deeply"),
        (nested_loops(limits.LOOP_DEPTH + 1), "loops nest too deeply"),
        (equations(limits.EQUATIONS + 1), "too many equations"),
        (unrolled_loops(9), "repeat this body too often"),
        (doubled_tuples(40), "too many parts"),
        ("@node\ndef main(x: int):\n    xs = initially([])\n    xs = [last(xs)]\n    return x", "nests too deeply"),
    ],
    ids=["sum", "branches", "chain", "calls", "loops", "equations", "unrolled", "tuples", "lists"],
)
def test_refused_past_the_limit(load, source, message):
    with pytest.raises(CompileError, match=message):
        load(source).main.instance(engine="python")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (long_sum(limits.EXPRESSION_DEPTH), 100 * limits.EXPRESSION_DEPTH),
        (nested_branches(limits.BLOCK_DEPTH), 100),
        (long_chain(limits.BRANCHES), 100),
        (deep_calls(limits.CALL_DEPTH - 1), 100),
        (nested_loops(limits.LOOP_DEPTH), 100),
        (equations(limits.EQUATIONS), 100),
        (unrolled_loops(8), 100),
        (doubled_tuples(9), 100),
    ],
    ids=["sum", "branches", "chain", "calls", "loops", "equations", "unrolled", "tuples"],
)
def test_works_at_the_limit(load, source, expected):
    assert load(source).main.instance(engine="python").step(100) == expected
