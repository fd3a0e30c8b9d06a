"""Implements `Node.run`, which takes a whole sequence for each input and returns one for each output."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pysync.cpu.compiled import CompiledEngine
from pysync.data.arrays import is_number
from pysync.data.columns import Repeated, columns_of
from pysync.data.layout import offsets, width
from pysync.data.packed import PackedList, pack
from pysync.engine import check_engine
from pysync.ir.types import FLOAT, INT, TupleType, Type
from pysync.ir.values import ValueMismatch, conform
from pysync.language.definitions import NodeDefinition
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options

_WORD_DTYPES: dict[Type, type] = {FLOAT: np.float64, INT: np.int64}


def run_node(
    node: NodeDefinition,
    inputs: Sequence[Any],
    named: Mapping[str, Any],
    ticks: int | None,
    engine: str,
    options: Options | None,
) -> Any:
    """Runs a new instance over the inputs, and returns its outputs."""
    check_engine(engine)
    compilation, options = Compilation.of(node), options or Options()
    output = compilation.machine(options).step.result
    types = [param.type for param in compilation.checked.params]
    given, count = columns_of(node, types, inputs, named, ticks, "run")
    columns = [_column(compilation.name, name, values, type_) for (name, values), type_ in zip(given.items(), types)]
    try:
        runner = compilation.new_engine(engine, options)
        if isinstance(runner, CompiledEngine):
            return _by_stream(runner.run(columns, count), output)
        return _by_stream([runner.step(args) for args in (zip(*columns) if columns else [()] * count)], output)
    except ValueMismatch as mismatch:  # lists are checked only as they are written
        errors = (compilation.with_input_name(args, mismatch) for args in zip(*columns))
        raise next((error for error in errors if error is not mismatch), mismatch) from None


def _column(node: str, name: str, values: Any, type_: Type) -> Sequence[Any]:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype == _WORD_DTYPES.get(type_, np.void):
        return PackedList(type_, values.view(np.int64)[:, np.newaxis])  # it does not outlive the run, so no copy
    if type_.holds_list:
        return list(values) if isinstance(values, Repeated) else values
    try:
        if isinstance(values, Repeated):
            return PackedList(type_, pack([conform(values.value, type_)], type_).words.repeat(values.count, axis=0))
        return pack(values, type_)
    except ValueMismatch as mismatch:
        raise ValueMismatch(f"the input `{name}` of `{node}`: {mismatch.diagnostic.title}") from None


def _by_stream(values: Sequence[Any], type_: Type) -> Any:
    """Splits the outputs of all ticks into one sequence for each stream: a tuple's items are separate streams."""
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
    packed.words.flags.writeable = True  # nothing else refers to them
    return np.asarray(packed)
