import pytest

SOURCE = """
@node
def churn(size: int) -> int:
    rows = initially([[0]])
    rows = [*last(rows)[-5:], [len(last(rows))] * size]
    return sum([len(row) for row in rows])

def litter(rounds):
    total = 0
    for i in range(rounds):
        scraps = [i] * 100
        total += scraps[i % 100]
    return total

@node
def loud(size: int, rounds: int) -> int:
    print("size", size)
    return len([0.0] * size) + litter(rounds)
"""
COMPILED = ["native", "python"]


@pytest.fixture(scope="module")
def program(load):
    return load(SOURCE)


def words_of(instance):
    return len(instance._engine.memory.words)


@pytest.mark.parametrize("engine", COMPILED)
def test_the_heap_grows_with_the_state_and_not_with_time(program, engine):
    m = program.churn.instance(engine)
    m.step(100)
    start = words_of(m)
    assert [m.step(100) for _ in range(2000)][-1] == 600
    assert words_of(m) <= 2 * start
    assert m.step(50_000) == 50_500


@pytest.mark.parametrize("engine", COMPILED)
def test_a_tick_that_outgrows_the_heap_prints_once(program, engine, capsys):
    assert program.loud.instance(engine).step(200_000, 0) == 200_000
    assert capsys.readouterr().out == "size 200000\n"


def test_the_lists_of_a_round_are_given_back(program):
    m = program.loud.instance()
    start = words_of(m)
    assert m.step(0, 100_000) == sum(range(100_000))
    assert words_of(m) == start


@pytest.mark.parametrize("size", [2**40, 2**63 - 1])
@pytest.mark.parametrize("engine", COMPILED)
def test_a_list_that_cannot_fit_is_an_error_at_its_line(program, engine, size):
    m = program.loud.instance(engine)
    with pytest.raises(MemoryError, match=r"(?s)GiB.*\[0\.0\] \* size"):
        m.step(size, 0)
    assert m.step(3, 0) == 3
