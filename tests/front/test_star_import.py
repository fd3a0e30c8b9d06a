"""`from pysync import *` leaves Python's `random`, `min` and `max` working."""

import builtins
import pickle
import random
import sys

import pytest

import pysync
from pysync import CompileError, rand
from pysync.reuse import CodeCache

STAR = "import random; from pysync import *"


def test_plain_python_draws_from_the_standard_generator(load):
    text = """
        class Dice(random.Random):
            pass

        random.seed(5)
        cards = list(range(9))
        random.shuffle(cards)
        DRAWN = cards, random.randint(0, 640), random.random(), random.sample(cards, 2), Dice(3).gauss(0, 1)
    """
    state = random.getstate()
    assert load(text, STAR).DRAWN == load(text, "import random").DRAWN
    random.setstate(state)


def test_every_name_of_the_module_is_there():
    assert all(getattr(pysync.random, name) is getattr(random, name) for name in random.__all__)
    assert set(random.__all__) <= set(dir(pysync.random))
    assert not hasattr(pysync.random, "randomint")


def test_the_function_of_that_name_works_too(load):
    state = random.getstate()
    drawn = load("DRAWN = random()", "from random import random; from pysync import *").DRAWN
    random.setstate(state)
    assert drawn == random.random()


@pytest.mark.parametrize(
    ("prelude", "written"),
    [
        (STAR, "random(7)"),
        (STAR, "random(seed=7)"),
        ("from pysync import node, random", "random(7)"),
        ("import pysync, random; from pysync import node", "pysync.random(7)"),
    ],
)
def test_it_is_still_the_node(load, prelude, written):
    main = load(f"@node\ndef main():\n    return {written}", prelude).main
    assert list(main.run(ticks=2, engine="python")) == [rand(7, 0), rand(7, 1)]


def test_it_still_behaves_as_a_node_in_plain_python():
    assert isinstance(pysync.random, pysync.Node)
    assert pickle.loads(pickle.dumps(pysync.random)) is pysync.random
    with pytest.raises(TypeError, match="is a node"):
        pysync.random(7)


@pytest.mark.parametrize("body", ["return {}", "return helper(x)"])
@pytest.mark.parametrize(
    ("standard", "written"),
    [
        ("import random", "random.randint(0, x)"),
        ("import random", "random.random()"),
        ("import random", "random.Random(x).random()"),
        ("import random", "list(map(random.randrange, [x]))"),
        ("from random import random", "random()"),
    ],
)
def test_compiled_code_gets_the_error_that_the_module_gets(load, standard, written, body):
    def refusal(prelude):
        text = f"def helper(x):\n    return {written}\n@node\ndef main(x: int):\n    {body.format(written)}"
        with pytest.raises(CompileError) as caught:
            load(text, prelude).main.instance("python")
        return caught.value.diagnostic.title, caught.value.diagnostic.help

    title, help = refusal(f"{standard}; from pysync import *")
    assert (title, help) == refusal(f"{standard}; from pysync import node")
    assert "`rand(io.seed, io.frame)`" in help


def test_a_node_that_calls_it_is_kept_across_a_reload(load):
    main, cache, compiled = load("@node\ndef main():\n    return random(7)", STAR).main, CodeCache(), []
    for _ in range(2):
        cache.get("main", main, lambda: compiled.append(main) or 1)
        pysync.random.Random(1).random()
    assert compiled == [main]


def test_nothing_else_hides_a_module_or_a_built_in():
    assert set(pysync.__all__) & sys.stdlib_module_names == {"random"}
    assert set(pysync.__all__) & set(vars(builtins)) == {"min", "max"}


@pytest.mark.parametrize("name", ["min", "max"])
@pytest.mark.parametrize(
    "arguments",
    [
        *("1, 2.5", "1, 1.0, True", "'pear', 'fig'", "'pear'", "{3: 0, 1: 9}", "iter([2, 1])", "(1, 2), (1, 0)"),
        *("[], default=None", "['a', 'bb'], key=len", "1, -2, key=None", "float('nan'), 1", "{1}, {2}"),
        *("", "[]", "3", "1, 'a'", "1, 2, default=0", "[1], reverse=True"),
    ],
)
def test_min_and_max_are_pythons(name, arguments):
    def outcome(function):
        try:
            return repr(eval(f"function({arguments})"))
        except (TypeError, ValueError) as error:
            return repr(error)

    assert outcome(getattr(pysync, name)) == outcome(getattr(builtins, name))
