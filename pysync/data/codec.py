"""Reads and writes one Python value, of any type, at an address in a store."""

from __future__ import annotations

import struct
from collections.abc import Callable
from typing import Any

from pysync.data.layout import is_scalar, leaves, offsets, per_type, width
from pysync.data.packed import PackedList, items_of, pack
from pysync.data.rows import builder, flattener, scalar_for, splitter, tag_for
from pysync.data.store import Store
from pysync.ir.types import FLOAT, ListType, Type, UnionType

Reader = Callable[[Store, int], Any]
Writer = Callable[[Store, int, Any], None]


@per_type
def reader(type_: Type) -> Reader:
    """Makes the function that reads a value at an address. The value shares nothing with the store."""
    if type_ is FLOAT:
        return lambda store, at: store.floats[at]
    if is_scalar(type_):
        scalar = scalar_for(type_)
        return (lambda store, at: scalar(store.ints[at])) if scalar else lambda store, at: store.ints[at]
    if isinstance(type_, ListType):
        element = type_.element
        return lambda store, at: read_items(store, store.ints[at] + 1, store.ints[at + 1], element)
    inner = list(zip(map(reader, type_.inner), offsets(type_)))
    if isinstance(type_, UnionType):

        def read_union(store: Store, at: int) -> Any:
            read, offset = inner[store.ints[at]]
            return read(store, at + offset)

        return read_union
    build, count = builder(type_), len(inner)
    if set(type_.parts) == {FLOAT}:
        return lambda store, at: build(*store.floats[at : at + count])
    return lambda store, at: build(*[read(store, at + offset) for read, offset in inner])


def read_items(store: Store, start: int, count: int, element: Type) -> PackedList[Any] | list[Any]:
    """Reads `count` rows as a `PackedList`, or as a plain list if the items have lists inside."""
    size = width(element)
    if not element.holds_list:
        return PackedList(element, store.rows(start, count, size).copy())
    read = reader(element)
    return [read(store, start + index * size) for index in range(count)]


@per_type
def writer(type_: Type) -> Writer:
    """Makes the function that writes a value at an address and allocates its lists, or raises ValueMismatch."""
    if not type_.holds_list:
        row = struct.Struct("".join("d" if leaf.type is FLOAT else "q" for leaf in leaves(type_)))
        flatten, pack_into = flattener(type_), row.pack_into

        def write_row(store: Store, at: int, value: Any) -> None:
            scalars: list[Any] = []
            flatten(value, scalars)
            pack_into(store.ints, 8 * at, *scalars)

        return write_row
    if isinstance(type_, ListType):
        element = type_.element

        def write_list(store: Store, at: int, value: Any) -> None:
            address, length = write_items(store, value, element)
            store.ints[at], store.ints[at + 1] = address, length

        return write_list
    inner = list(zip(map(writer, type_.inner), offsets(type_)))
    if isinstance(type_, UnionType):
        tag_of, size = tag_for(type_), width(type_)

        def write_union(store: Store, at: int, value: Any) -> None:
            tag = tag_of(value)
            store.words[at : at + size] = 0
            store.ints[at] = tag
            write, offset = inner[tag]
            write(store, at + offset, value)

        return write_union
    split = splitter(type_)

    def write_product(store: Store, at: int, value: Any) -> None:
        for (write, offset), part in zip(inner, split(value)):
            write(store, at + offset, part)

    return write_product


def round_trip(value: Any, type_: Type) -> Any:
    """The value in the form that compiled code gives, with its lists packed."""
    store = Store()
    at = store.allocate(width(type_))
    writer(type_)(store, at, value)
    return reader(type_)(store, at)


def write_items(store: Store, items: Any, element: Type) -> tuple[int, int]:
    """Allocates a list of these items, and returns its address and length."""
    is_short = type(items) is list and len(items) < 8  # NumPy would take longer
    values = items_of(items, element) if is_short or element.holds_list else pack(items, element)
    count, size = len(values), width(element)
    if not count:
        return 0, 0
    address = store.allocate(1 + count * size)
    store.ints[address] = count
    if isinstance(values, PackedList) and values.element is element:
        store.rows(address + 1, count, size)[:] = values.words
    else:
        write = writer(element)
        for index, value in enumerate(values):
            write(store, address + 1 + index * size, value)
    return address, count
