import pytest

from pysync.ir.types import INT
from pysync.optimise import Options
from tests.cpu.compile_function import compile_function
from tests.front.plain_programs import PROGRAMS

PAIRS = [(0, 0), (1, 2), (7, 3), (-7, 2), (5, -3), (-4, -9), (12, 5), (3, 3)]
PLAIN = Options(fuse=False, inline=False, fold=False, share_delays=False, dead_code=False)


def outcome(function, *args):
    try:
        return repr(function(*args))
    except (ArithmeticError, ValueError, LookupError, AssertionError) as error:
        return type(error), str(error)


def assert_agrees_with_the_reference(function, engine, options):
    expected = compile_function(function, [INT, INT], "reference")
    compiled = compile_function(function, [INT, INT], engine, options)
    assert [outcome(compiled, *pair) for pair in PAIRS] == [outcome(expected, *pair) for pair in PAIRS]


@pytest.mark.parametrize("options", [Options(), PLAIN], ids=["optimised", "plain"])
@pytest.mark.parametrize("function", PROGRAMS)
def test_on_the_python_engine(function, options):
    assert_agrees_with_the_reference(function, "python", options)


@pytest.mark.parametrize("function", PROGRAMS)
def test_on_the_native_engine(function):
    assert_agrees_with_the_reference(function, "native", Options())
