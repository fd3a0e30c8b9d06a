"""`struct` against `dataclass`, and the traversal that reads structs' annotations as text."""

import dataclasses
import importlib
import pickle
import sys
import typing
from dataclasses import field

import pytest

from pysync.ir import walk
from pysync.structs import struct


def shapes(decorator):
    @decorator(frozen=True, slots=True)
    class Base:
        a: float
        b: int = field(default=2, compare=False)

    @decorator(frozen=True, slots=True)
    class Derived(Base):
        c: tuple = field(default_factory=tuple, repr=False)
        d: frozenset = field(default_factory=frozenset, init=False)

    return Base, Derived


@pytest.mark.parametrize(
    "text",
    [
        "B(1), D(1), D(1, 3, (4,)), D(c=(4,), a=1).c, D.__match_args__",
        "B(1) == B(1, 5), B(1) == B(2), B(1) == D(1), D(1) == D(1, c=(4,)), len({B(1), B(1, 5), D(1)})",
        "replace(D(1, 3), a=7), hasattr(D(1), '__dict__')",
        "B()",
        "D(1, d=2)",
    ],
)
def test_it_behaves_as_a_dataclass(text):
    def outcome(decorator):
        try:
            return repr(eval(text, dict(zip("BD", shapes(decorator)), replace=dataclasses.replace)))
        except TypeError as error:
            return str(error)

    assert outcome(struct) == outcome(dataclasses.dataclass)


@struct(slots=True)
class Bag:
    items: list = field(default_factory=list)


def test_one_that_can_change_has_its_own_defaults_pickles_and_has_no_hash():
    Bag().items.append(1)
    assert pickle.loads(pickle.dumps(Bag())) == Bag([])
    with pytest.raises(TypeError, match="unhashable"):
        hash(Bag())


def test_walk_finds_every_field_whose_type_is_a_tree():
    for module in (
        "pysync.cpu.generate",
        "pysync.front.api",
        "pysync.front.processes",
        "pysync.process.lower",
        "shaderc",
    ):
        importlib.import_module(module)
    forms = list(walk._TREES)
    for form in forms:
        forms += form.__subclasses__()

    def holds_trees(hint):
        if typing.get_origin(hint) is not dict and typing.get_args(hint):
            return any(map(holds_trees, typing.get_args(hint)))
        return hint in forms

    for form in forms:
        names = {name: value for cls in form.__mro__ for name, value in vars(sys.modules[cls.__module__]).items()}
        wanted = [each.name for each in dataclasses.fields(form) if holds_trees(eval(each.type, names))]
        assert list(walk._child_fields(form)) == wanted, form
