"""On the GPU a list has a length that the front end works out."""

import itertools

import pytest

from pysync import CompileError, render


def shader_over(load, items):
    return load(f"""
        import itertools

        @shader
        def main(px: Pixel) -> vec4:
            n = int(px.xy.x) + 2
            xs = {items}
            return vec4(len(xs), xs[0], xs[-1], sum(i * x for i, x in enumerate(xs)))
    """).main


@pytest.mark.parametrize(
    "items",
    [
        "[n * x + y for x in range(-1, 2) for y in (3, 5)]",
        "[x - y for x, y in itertools.product([1, n, 7], repeat=2)]",
        "[x - y for x, y in itertools.combinations([1, n, 7, 9], 2)]",
        "list(itertools.chain(range(2), map(abs, [-n, 4])))",
    ],
)
def test_the_length_follows_from_the_loops(load, items):
    shader = shader_over(load, items)
    xs = eval(items, {"n": 2, "itertools": itertools})
    expected = [len(xs), xs[0], xs[-1], sum(i * x for i, x in enumerate(xs))]
    assert render(shader, size=(1, 1), dtype="float32")[0, 0].tolist() == expected


@pytest.mark.parametrize(
    "items", ["[y for x in range(3) for y in range(x)]", "[x for x in (1, 2) if n for _ in (1, 2)]"]
)
def test_a_length_that_depends_on_values_is_refused(load, items):
    with pytest.raises(CompileError, match="must be known at compile time"):
        _ = shader_over(load, items).glsl


@pytest.mark.parametrize(
    "loop",
    [
        "for x in xs[1:]: total = 2 * total + x",
        "for x in own[:n:-1]: total = 2 * total + x; own[1] = 0",
        "for a, b in zip(xs, xs[1:]): total += a * b",
        "for x in [x * n for x in xs if x > 0]: total = 2 * total + x",
        "for x in [x * n for x in own]: total += x; n += 1",
        "for x in own: total += x; own[2] = 50",
        "for i, x in enumerate(reversed(own)): total += x; own[0] += i",
        "total = sum([x for x in xs[n:] if x != 4])",
    ],
)
def test_loops_need_no_list_of_unknown_length(load, loop):
    shader = load(f"""
        @shader
        def main(px: Pixel, xs: list[int], n: int) -> vec4:
            total, own = 0, [n, 5, 6, 7]
            {loop}
            return vec4(total)
    """).main.bind(xs=[3, -2, 4, 8], n=0)
    assert render(shader, size=(1, 1), dtype="float32")[0, 0, 0] == shader(None).x


def test_a_filtered_list_is_not_read_late(load):
    shader = load("""
        @shader
        def main(px: Pixel, n: int) -> vec4:
            for x in [x for x in range(9) if x > n]:
                n += x
            return vec4(n)
    """).main
    with pytest.raises(CompileError, match="must be known at compile time"):
        _ = shader.glsl
