from pysync import changed, falling, node, rising, vec2

T, F = True, False


def test_rising(play):
    assert play(rising, [F, F, T, T, F, T]) == [F, F, T, F, F, T]


def test_falling(play):
    assert play(falling, [F, T, T, F, F, T, F]) == [F, F, F, T, F, F, T]


def test_a_condition_counts_as_false_before_the_first_tick(play):
    assert play(rising, [T, T]) == [T, F]
    assert play(falling, [T]) == play(falling, [F]) == [F]


@node
def changes(n: int, at: vec2, xs: list[int], maybe: int | None):
    return changed(n), changed(at), changed(xs), changed(maybe)


def test_changed_is_false_at_first_and_compares_whole_values(play):
    points = [vec2(1, 2), vec2(1, 2), vec2(1, 3), vec2(1, 3)]
    outputs = play(changes, [5, 6, 6, 5], points, [[1], [1], [1, 2], [1, 3]], [None, 0, 0, None])
    assert outputs == [(F, F, F, F), (T, F, F, T), (F, T, T, F), (T, F, T, T)]


@node
def edge_behind_a_condition(armed: bool, c: bool):
    return armed and rising(c)


def test_an_edge_is_tracked_on_the_ticks_where_nothing_reads_it(play):
    assert play(edge_behind_a_condition, [F, T, T, T], [T, T, F, T]) == [F, F, F, T]
