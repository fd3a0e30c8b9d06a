"""A step that is split in two passes the verifier, even if both parts define one variable."""

from pysync import automaton, node, until


@node
def follower(i: int, all_of_them: list[int]) -> int:
    match automaton("early"):
        case "early":
            value = i
            until(True, "late")
        case "late":
            value = 10 + i
            until(all_of_them[0] == 10, "early")
    return value


@node
def flock() -> list[int]:
    values = [follower(i, values) for i in range(2)]
    return values


def test_one_state_chooses_the_next_early_and_another_late():
    for engine in "python", "reference":
        instance = flock.instance(engine)
        assert [instance.step() for _ in range(3)] == [[0, 1], [10, 11], [0, 1]]
