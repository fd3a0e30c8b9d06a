"""Functions that must give, compiled, exactly what CPython gives. Each takes two ints."""

from tests.front.plain_programs import arithmetic, control, functions, iteration, lists, order, records  # noqa: F401
from tests.front.plain_programs.shared import PROGRAMS

__all__ = ["PROGRAMS"]
