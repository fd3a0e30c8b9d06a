"""The verifier, which checks the invariants that the docstrings of the IR state.

Each pass hands its result to `verified`. That does nothing until `enable` is called, as the tests and fuzzers do.
"""

from __future__ import annotations

from typing import TypeVar

from pysync import limits
from pysync.ir.verify.bodies import Unit, check_unit
from pysync.ir.verify.phases import Context, InvalidIR, Phase

__all__ = ["InvalidIR", "Phase", "enable", "is_enabled", "verified"]

U = TypeVar("U", bound=Unit)
_is_enabled = False


def enable(on: bool = True) -> None:
    """Switches verification on or off for the whole process."""
    global _is_enabled
    _is_enabled = on


def is_enabled() -> bool:
    return _is_enabled


def verified(pass_name: str, result: U, phase: Phase, *, gpu: bool | None = None, also: type | None = None) -> U:
    """Returns `result`. If verification is on, it first checks `result` and all that it calls, or raises InvalidIR.

    `gpu` says where the code will run. A pass that serves both targets leaves it None. `also` allows a back end's
    own class of statement, and the loop inside such a statement is checked as an ordinary loop.
    """
    if _is_enabled:
        with limits.deep_recursion():
            check_unit(result, Context(pass_name, phase, gpu, also))
    return result
