"""Binds the arguments of a node. Those of `run` and `trace` become one column for each input, all of one length."""

from __future__ import annotations

import enum
import itertools
import numbers
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from inspect import BoundArguments, Signature
from typing import Any

import numpy as np

from pysync.data.packed import PackedList
from pysync.ir.annotations import TYPE_OF_CLASS, is_record_class
from pysync.ir.types import ListType, Type
from pysync.ir.values import ValueMismatch, conform
from pysync.language.definitions import NodeDefinition
from pysync.lazy_annotations import signature_of
from pysync.structs import struct

_SLICEABLE = (list, tuple, range, np.ndarray, PackedList)
_BATCH = 4096


@struct(frozen=True, slots=True)
class Repeated:
    """The column of an input that is the same on every tick."""

    value: Any
    count: int

    def __iter__(self) -> Iterator[Any]:
        return itertools.repeat(self.value, self.count)


def bind(node: str, signature: Signature, args: Sequence[Any], named: Mapping[str, Any]) -> BoundArguments:
    """Matches arguments to a node's parameters. If they do not fit, the TypeError lists the parameters."""
    try:
        return signature.bind(*args, **named)
    except TypeError as error:
        raise TypeError(f"`{node}` takes ({', '.join(signature.parameters)}): {error}") from None


def columns_of(
    node: NodeDefinition,
    types: Sequence[Type],
    inputs: Sequence[Any],
    named: Mapping[str, Any],
    ticks: int | None,
    method: str,
) -> tuple[dict[str, Any], int]:
    """A sequence or a `Repeated` for each input, in order, and the number of ticks. `method` is "run" or "trace"."""
    name, signature = node.__name__, signature_of(node.function)
    if ticks is not None and (not isinstance(ticks, numbers.Integral) or ticks < 0):
        raise ValueError(f"`ticks` must be a whole number from 0, not {ticks!r}")
    given = bind(name, signature, inputs, named).arguments
    type_of = dict(zip(signature.parameters, types))
    streams = {key: values for key, values in given.items() if not _is_single_value(values, type_of[key])}
    endless = {key: values for key, values in streams.items() if _is_endless(values)}
    columns = _read({key: values for key, values in streams.items() if key not in endless}, ticks)
    if not columns and ticks is None:
        cause = f"no input of `{name}` is a sequence with an end" if given else f"`{name}` is given no input"
        raise TypeError(f"{cause}, so say how long to run it: `{name}.{method}({'..., ' * bool(given)}ticks=10)`")
    count = min(map(len, columns.values())) if ticks is None else int(ticks)
    if any(len(column) != count for column in columns.values()):
        found = ", ".join(
            f"`{key}` has {len(column) if isinstance(given[key], Sized) or len(column) <= count else 'more'}"
            for key, column in columns.items()
        )
        wanted = "the same number of" if ticks is None else ticks
        raise ValueError(f"every input of `{name}` needs {wanted} values, but {found}")
    columns |= {key: list(itertools.islice(values, count)) for key, values in endless.items()}
    return {
        key: columns[key] if key in columns else Repeated(given.get(key, parameter.default), count)
        for key, parameter in signature.parameters.items()
    }, count


def _is_single_value(value: Any, type_: Type) -> bool:
    """Whether the argument is one value for all ticks. If it could also be a sequence of values, it is a sequence."""
    cls = type(value)
    if cls in TYPE_OF_CLASS or is_record_class(cls) or isinstance(value, enum.Enum | str):
        return True
    if not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return True
    if not isinstance(value, _SLICEABLE) or not len(value):
        return False
    return not _begins_like(value[0], type_) and _begins_like(value, type_)


def _begins_like(value: Any, type_: Type) -> bool:
    """Whether the value is of this type. For a list, only the first item is checked."""
    try:
        conform(value[:1] if isinstance(type_, ListType) and isinstance(value, _SLICEABLE) else value, type_)
    except (ValueMismatch, IndexError):  # an array with no axis cannot be sliced
        return False
    return True


def _is_endless(values: object) -> bool:
    if isinstance(values, itertools.repeat):
        return operator.length_hint(values, -1) < 0
    return isinstance(values, itertools.count | itertools.cycle)


def _read(streams: Mapping[str, Any], ticks: int | None) -> dict[str, Any]:
    """Makes each input a sequence. A generator may never end, so none is read much further than the shortest input."""
    columns: dict[str, Any] = {
        key: values if isinstance(values, _SLICEABLE) else list(itertools.islice(values, ticks))
        for key, values in streams.items()
        if ticks is not None or isinstance(values, Sized)
    }
    if ticks is not None:
        return {key: column[:ticks] for key, column in columns.items()}
    iterators = {key: iter(values) for key, values in streams.items() if key not in columns}
    columns |= {key: [] for key in iterators}
    for asked in itertools.count(_BATCH, _BATCH):
        for key, iterator in iterators.items():
            columns[key].extend(itertools.islice(iterator, _BATCH))
        if not iterators or min(map(len, columns.values())) < asked:
            break
    return {key: columns[key] for key in streams}
