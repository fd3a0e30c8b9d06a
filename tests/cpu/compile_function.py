"""Runs a plain function on an engine, so that its compiled behaviour can be compared with CPython's."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.engine import check_engine
from pysync.front.api import check_function
from pysync.ir.code import Var
from pysync.ir.machine import Machine, state_type
from pysync.ir.types import Type
from pysync.optimise import Options, optimise
from pysync.reference import evaluate


def compile_function(
    function: Callable[..., Any],
    arg_types: Sequence[Type] | None = None,
    engine: str = "native",
    options: Options = Options(),
) -> Callable[..., Any]:
    """Compiles a function for `arg_types`, or else for its annotations, and returns a callable."""
    check_engine(engine)
    checked = check_function(function, arg_types)
    if engine == "reference":
        return lambda *args: evaluate(checked, args)
    state, step = state_type(checked.name, ()), optimise(checked, options)
    step = dataclasses.replace(step, params=[Var(state, "state", by_reference=True), *step.params])
    compiled = CompiledEngine(generate(Machine(checked.name, state, step), options), engine)
    return lambda *args: compiled.step(args)
