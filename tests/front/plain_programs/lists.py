"""Lists, and changes to them."""

from pysync import ivec2
from tests.front.plain_programs.shared import program


@program
def slices(a, b):
    xs = list(range(6))
    return xs[a:], xs[:b], xs[a:b], xs[::-1], xs[a:b:2], xs[a:b:-2], xs[-2:], xs[::b], xs[a::b], xs[1:None]


@program
def list_operators(a, b):
    xs = [a, b] * 2 + [0.5]
    return xs, [0] * a, b * [1, 2], xs == [a, b], xs != [], a in xs, xs.count(a), xs.index(b), [*xs, *range(2)]


@program
def changing_lists(a, b):
    xs = []
    for i in range(5):
        xs.append(i * a)
    xs[0] = 0.5
    xs[-1] += b
    xs.insert(a, 9)
    xs.extend(x for x in range(2))
    xs += [7]
    taken = xs.pop() + xs.pop(b % 3)
    del xs[1]
    xs.remove(xs[2])
    xs[0], xs[1] = xs[1], xs[0]
    ys = xs.copy()
    ys.sort(key=abs, reverse=True)
    xs.reverse()
    return xs, ys, taken


def zeros(n):
    return [[0] * n for _ in range(n)]


@program
def nested_lists(a, b):
    grid = zeros(3)
    for i in range(3):
        for j in range(3):
            grid[i][j] = grid[i - 1][j] + a / (j + 1)
    grid[b % 3].append(1)
    rows = []
    for i in range(3):
        row = [i]
        row.append(b)
        rows.append(row)
    return grid, rows, sum(rows, [])  # noqa: RUF017


@program
def double_buffer(a, b):
    now, later = [a, b, 0], [0, 0, 0]
    for _ in range(3):
        for i in range(3):
            later[i] = now[i - 1] + 1
        now, later = later, now
    return now


@program
def sorting(a, b):
    xs = [(x * a % 5, x) for x in range(11)]
    return sorted(xs), sorted(xs, key=lambda p: p[0]), sorted(xs, key=lambda p: p[0], reverse=True), sorted([])


@program
def a_loop_sees_its_list_change(a, b):
    xs, rows = [a, 0, 0, 0], [[a, 0, 0], [b, 0, 0]]
    for i, x in enumerate(xs):
        xs[(i + 1) % 4] = x / 2 + b
    for i, x in enumerate(rows[1]):
        rows[1][i - 2] = x + 0.5
    return xs, rows


@program
def a_change_on_the_way_out_of_a_loop(a, b):
    xs = [1, 2, 7, 3]
    for x in xs:
        if x == a:
            xs.remove(x)
            break
    for i, x in enumerate(xs):
        if x == b:
            return [xs.pop(i)]
    return xs


@program
def rows_that_were_only_looked_at(a, b):
    grid, total = [[a, 1], [b, 2]], 0
    for row in grid:
        total += row[0]
    copied = [row[:] for row in grid]
    grid[0][1] = total + sum(sum(row) for row in grid)
    grid[1].reverse()
    return grid, copied


@program
def items_that_were_copied_out_first(a, b):
    xs = [a, b]
    for x in (xs[0], xs[1]):
        xs[1] += x
    for x in ivec2(xs[0], xs[1]):
        xs[0] -= x
    return xs


@program
def ordering_lists(a, b):
    return [a] < [b], [a, 1] <= [a], [a] >= [a], [a, b] > [a], sorted([[a, b], [b], [a]])


@program
def removing_on_the_way_out_of_a_loop(a, b):
    xs, score = [1, 3, 4, 7], 0
    for i, x in enumerate(xs):
        if x >= a:
            xs[i] = x - 1
            if b > 1:
                xs.remove(x - 1)
                for y in xs:
                    score += y
            break
    return xs, score
