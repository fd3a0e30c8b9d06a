"""`Node.run`: whole sequences in, whole sequences out."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.engine import check_engine
from pysync.cpu.nodes import Node
from pysync.cpu.reference import ReferenceEngine
from pysync.cpu.stages import Stages
from pysync.data.arrays import is_number
from pysync.data.layout import offsets, width
from pysync.data.packed import PackedList, pack
from pysync.ir.types import FLOAT, INT, TupleType, Type
from pysync.ir.values import ValueMismatch
from pysync.optimise import Options

_AS_WORDS: dict[Type, type] = {FLOAT: np.float64, INT: np.int64}


def run_node(
    node: Node[Any, Any],
    inputs: Sequence[Iterable[Any]],
    named: Mapping[str, Iterable[Any]],
    ticks: int | None,
    engine: str,
    options: Options | None,
) -> Any:
    """The outputs of a new instance."""
    check_engine(engine)
    stages, options = Stages.of(node), options or Options()
    output = stages.machine(options).step.result
    if ticks is not None and (not isinstance(ticks, numbers.Integral) or ticks < 0):
        raise ValueError(f"`ticks` must be a whole number from 0, not {ticks!r}")
    given = {name: _sequence(name, values, ticks) for name, values in stages.bind(inputs, named).arguments.items()}
    count = _tick_count(stages.name, given, ticks)
    columns = [
        _column(stages.name, name, given[name] if name in given else [parameter.default] * count, param.type)
        for (name, parameter), param in zip(stages.signature.parameters.items(), stages.checked.params)
    ]
    if engine != "reference":
        return _by_stream(CompiledEngine(stages.program(options), engine).run(columns, count), output)
    step = ReferenceEngine(stages.checked).step
    ticks_of_inputs = zip(*columns) if columns else [()] * count
    return _by_stream(
        [stages.packed_output(step(stages.packed_inputs(args)), options) for args in ticks_of_inputs], output
    )


def _sequence(name: str, values: Any, ticks: int | None) -> Any:
    if isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise TypeError(f"`run` takes a sequence for `{name}`, with one value for each tick, not {values!r}")
    if isinstance(values, list | tuple | range | np.ndarray | PackedList):
        return values if ticks is None else values[:ticks]
    return list(itertools.islice(values, ticks))


def _tick_count(node: str, given: Mapping[str, Sized], ticks: int | None) -> int:
    if not given and ticks is None:
        raise TypeError(f"`{node}` is given no input, so say how long to run it: `{node}.run(ticks=10)`")
    lengths = {*map(len, given.values()), *([] if ticks is None else [int(ticks)])}
    if len(lengths) > 1:
        found = ", ".join(f"`{name}` has {len(values)}" for name, values in given.items())
        wanted = "the same number of" if ticks is None else ticks
        raise ValueError(f"every input of `{node}` needs {wanted} values, but {found}")
    return lengths.pop()


def _column(node: str, name: str, values: Any, type_: Type) -> Sequence[Any]:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype == _AS_WORDS.get(type_, np.void):
        return PackedList(type_, values.view(np.int64)[:, np.newaxis])  # it does not outlive the run, so no copy
    try:
        column: Sequence[Any] = values if type_.holds_list else pack(values, type_)
    except ValueMismatch as mismatch:
        raise ValueMismatch(f"the input `{name}` of `{node}`: {mismatch.diagnostic.title}") from None
    return column


def _by_stream(values: Sequence[Any], type_: Type) -> Any:
    """One sequence for each stream in the output."""
    if isinstance(type_, TupleType) and type_.items:
        if isinstance(values, PackedList):
            placed = zip(type_.items, offsets(type_))
            parts = [
                PackedList[Any](item, values.words[:, start : start + width(item)].copy()) for item, start in placed
            ]
            return tuple(map(_by_stream, parts, type_.items))
        return tuple(_by_stream([value[index] for value in values], item) for index, item in enumerate(type_.items))
    if type_.holds_list:
        return values
    packed = pack(values, type_)
    if not is_number(type_):
        return packed
    packed.words.flags.writeable = True  # nothing else has them
    return np.asarray(packed)
