"""Compiled code means what the Python means."""

import pytest

from pysync.ir.types import INT
from tests.cpu.compile_function import compile_function
from tests.front.plain_programs import PROGRAMS

OPERANDS = [(7, 2), (-7, 2), (7, -2), (-7, -2), (0, 3), (1, 1), (4, 3), (3, 5), (2, -1)]


def outcome(function, *args):
    try:
        return function(*args)
    except (ArithmeticError, AssertionError, LookupError, ValueError) as error:
        return type(error)


@pytest.mark.parametrize("engine", ["reference", "python"])
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.__name__)
def test_agrees_with_cpython(program, engine):
    compiled = compile_function(program, [INT, INT], engine=engine)
    for operands in OPERANDS:
        assert outcome(compiled, *operands) == outcome(program, *operands), operands


def test_the_message_of_a_key_error_is_not_quoted(load):
    program = load("""
        def price(n):
            return {1: 5}[n]
    """)
    with pytest.raises(KeyError) as caught:
        compile_function(program.price, [INT], engine="python")(2)
    assert str(caught.value).splitlines()[0] == "the key is not in the dict"
