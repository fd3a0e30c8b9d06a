"""The order in which operands are evaluated."""

from tests.front.plain_programs.shared import Pair, maybe, program


def digits(tens, ones):
    return tens * 10 + ones


@program
def operands_before_a_walrus(a, b):
    c = d = e = f = a
    xs, i, k = [1, 2, 3], 0, 0
    xs[i] += (i := 2)
    reached = a > 5 < (k := 1)
    m = maybe(a)
    same = m == (m := maybe(b)) and m is not None
    compared = c < (c := b) < 5, e in (1, (e := 7))
    return compared, divmod(d, (d := 5)), digits(ones=f, tens=(f := 3)), xs, reached, (5, 6)[k], same


@program
def a_guard_assigns_the_subject(a, b):
    match a:
        case 7 if (a := 1) > 5:
            return 0
        case 1:
            return b
    return -a


@program
def operands_before_a_pop(a, b):
    xs = [a, b, 3, 4, 5, 6, 7]
    by_keyword = digits(ones=len(xs), tens=xs.pop()), Pair(right=xs[-1], left=xs.pop())
    spread = (len(xs), *divmod(xs.pop(), 2))
    total = sum([xs.pop(), 1], len(xs))
    xs.append(xs.pop() + 0.5)
    return by_keyword, spread, total, xs


@program
def unpacking_a_list_into_itself(a, b):
    xs = [a, b]
    xs[1], xs[0] = xs
    return xs
