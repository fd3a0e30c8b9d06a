"""The cache key for compiled code: a fingerprint of all that the compiler can read, starting from some definitions.

When the front end learns to read something new from a Python object, the fingerprint must cover it too. Anything that
is not known to be plain data or pure code raises `Uncacheable`, which is always safe.
"""

from __future__ import annotations

import abc
import dataclasses
import enum
import functools
import hashlib
import marshal
import sys
import types
import typing
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pysync.ir import bulk
from pysync.ir.annotations import TYPE_OF_CLASS, default_of, is_record_class, is_type_alias, record_fields
from pysync.ir.types import Type
from pysync.language.definitions import Definition
from pysync.language.source import find_function
from pysync.lazy_annotations import CLASS_BOOKKEEPING, function_annotations
from pysync.reuse.references import is_special, outer_references

ATOMS = frozenset({types.NoneType, types.EllipsisType, bool, int, float, complex, str, bytes, range})
_BULK_THRESHOLD = 256
_PURE_MODULES = {"pysync", "builtins", "abc", "cmath", "collections", "dataclasses", "enum", "functools", "itertools"}
_PURE_MODULES |= {"math", "numbers", "operator", "types", "typing", "_collections", "_functools", "_operator"}
_IMPURE_BUILTINS = {"compile", "eval", "exec", "getattr", "globals", "hash", "id", "input", "locals", "open", "vars"}
_METHOD_GENERATORS = ("collections", "_collections", "dataclasses", "enum", "reprlib")  # modules that add to a class
# Attributes in which `functools.cache`, nodes and shaders keep what they have worked out.
_CACHE_ATTRIBUTES = {"cache_parameters", "_compilation", "_kept", "_parameters", "_defaults", "_declared"}
# Each kind of wrapper, and the attributes that hold what it wraps.
_WRAPPERS: dict[type, tuple[str, ...]] = {
    property: ("fget",),
    enum.property: ("fget",),
    types.DynamicClassAttribute: ("fget",),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    functools.cached_property: ("func",),
    functools.partial: ("func", "args", "keywords"),
    type(functools.cache(abs)): ("__wrapped__",),
    types.MethodType: ("__func__", "__self__"),
}


class Uncacheable(Exception):
    """Raised for an object whose effect on the compiled code is unknown. The cache then compiles again."""


class LineRange(NamedTuple):
    """The lines of a function's source."""

    file: str
    first: int
    last: int


def is_library(code: Any) -> bool:
    """Whether a class or a function is from pysync or a pure standard module, so that no reload can change it."""
    module = code.__globals__.get("__name__") if isinstance(code, types.FunctionType) else code.__module__
    return str(module).partition(".")[0] in _PURE_MODULES


class Fingerprint:
    """Describes the inputs and all that they depend on: source text, constants and classes, but no line numbers.

    Inputs with equal `tokens` compile to the same code, and their `objects` and `line_ranges` correspond by index.
    """

    def __init__(self, inputs: object) -> None:
        self.tokens: list[object] = []  # a flat description of the inputs, to compare with `==`
        self.objects: list[object] = []  # each object reached that has an identity: classes, functions, lists
        self.line_ranges: list[LineRange] = []  # where each of the user's functions is
        self._index_by_id: dict[int, int] = {}
        # The user may have patched pysync's classes. Holding the members stops their ids from being used again.
        self._pysync_members = [
            value
            for cls in vars(sys.modules["pysync"]).values()
            if isinstance(cls, type)
            for name, value in vars(cls).items()
            if not is_special(name) or callable(value)
        ]
        self.tokens.append(list(map(id, self._pysync_members)))
        try:
            self._add(inputs)
            classes = [value for value in self.objects if isinstance(value, type)]
            self.tokens += [issubclass(cls, base) for base in classes if type(base) is abc.ABCMeta for cls in classes]
        except Exception:  # the user's objects can raise anything; if it matters, the compiler will say so
            raise Uncacheable from None

    def _add(self, value: Any) -> None:
        kind = type(value)
        if kind in ATOMS:
            # As text, since 1 == 1.0 == True and 0.0 == -0.0.
            self.tokens.append(hex(value) if kind is int else repr(value))
        elif kind in TYPE_OF_CLASS:
            self._add_all(kind, value if isinstance(value, Iterable) else [int(value)])
        elif kind in (tuple, frozenset):
            self._add_all(kind, value)
        elif id(value) in self._index_by_id:
            self.tokens.append(self._index_by_id[id(value)])
        else:
            self._index_by_id[id(value)] = len(self.objects)
            self.objects.append(value)
            self._add_object(value)

    def _add_all(self, label: object, values: Iterable[object]) -> None:
        self.tokens.append(("open", label))
        if len(listed := list(values)) < _BULK_THRESHOLD:
            for value in listed:
                self._add(value)
        else:
            groups = bulk.by_class(listed)
            if len(groups) > 1:
                self._add_digest(_positions(groups, map(type, listed)))
            for kind, group in groups.items():
                self._add_bulk(kind, group)
        self.tokens.append(("close",))

    def _add_bulk(self, kind: type, values: list[Any]) -> None:
        """Adds many values of one class with only a few tokens, since a constant may hold millions."""
        if kind in ATOMS and kind is not range:
            self._add_digest(values)
            return
        distinct = dict(zip(map(id, values), values))
        if kind is not tuple and len(distinct) < len(values):
            self._add_digest(_positions(distinct, map(id, values)))
            values = list(distinct.values())
        if kind in (list, tuple) or (kind in TYPE_OF_CLASS and issubclass(kind, Iterable)):
            self._add_digest(list(map(len, values)))
            self._add_all(kind, bulk.end_to_end(values))
        elif issubclass(kind, np.bool_ | np.integer | np.inexact):
            self._add((kind.__name__, np.array(values)))
        elif is_record_class(kind) and not issubclass(kind, enum.Enum):
            self._add(kind)
            for name in _stored_names(kind):
                self._add_all(name, [getattr(value, name, None) for value in values])
            own = [getattr(value, "__dict__", {}) for value in values]
            self._add_digest(list(map(len, own)))
            self._add_all("names", bulk.end_to_end(own))
            self._add_all("values", bulk.end_to_end(map(dict.values, own)))
        else:
            for value in values:
                self._add(value)

    def _add_digest(self, atoms: list[Any]) -> None:
        # Version 2 of `marshal` ignores which values are shared, and tells 1 from 1.0 and 0.0 from -0.0.
        self.tokens.append(("digest", hashlib.sha256(marshal.dumps(atoms, 2)).digest()))

    def _add_annotations(self, label: object, parts: tuple[object, ...]) -> None:
        if any(isinstance(part, str) for part in parts):  # a string annotation could name anything
            raise Uncacheable
        self._add_all(label, parts)

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        if kind in (list, set, dict):
            self._add_all(kind, value.items() if kind is dict else value)
        elif kind in _WRAPPERS:
            attached = _own_attributes(value) if callable(value) and kind is not types.MethodType else ()
            self._add_all(kind, (*(getattr(value, name) for name in _WRAPPERS[kind]), *attached))
        elif (origin := typing.get_origin(value)) is typing.Literal:
            self._add_all("literal", typing.get_args(value))
        elif origin is not None:
            self._add_annotations("alias", (origin, *typing.get_args(value)))
        elif is_type_alias(value):
            self._add_annotations("type", (*value.__type_params__, value.__value__))
        elif kind is typing.TypeVar:
            self._add_annotations(("variable", value.__name__), default_of(value))
        elif isinstance(value, Definition):
            if value.annotation_scope:
                raise Uncacheable
            self._add_all(kind, _own_attributes(value))
        elif isinstance(value, type | types.FunctionType | types.BuiltinFunctionType):
            self._add_code(value)
        elif isinstance(value, Type):
            self._add_all(*value.__reduce__())
        elif isinstance(value, enum.Enum):
            mixed_in = None if kind._member_type_ is object else kind._member_type_.__repr__(value)
            self._add_all("member", (kind, value._name_, value._value_, mixed_in, *_own_attributes(value)))
        elif is_record_class(kind):
            parts = [getattr(value, name, None) for name in _stored_names(kind)]
            self._add_all("record", (kind, *parts, *getattr(value, "__dict__", {}).items()))
        elif (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
            self.tokens.append((kind, value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()))
        elif kind.__module__ == "typing" and kind.__name__.endswith("SpecialForm"):
            self.tokens.append(("library", id(value)))
        else:
            raise Uncacheable

    def _add_code(self, code: Any) -> None:
        if is_library(code):
            if code.__module__ == "builtins" and code.__name__ in _IMPURE_BUILTINS:
                raise Uncacheable
            self.tokens.append(("library", id(code)))  # `objects` keeps it alive, so no other can get its id
            self._add_all("attached", _own_attributes(code) if isinstance(code, types.FunctionType) else ())
        elif isinstance(code, types.FunctionType):
            self._add_function(code)
        elif isinstance(code, type) and "<locals>" not in code.__qualname__:
            self._add_class(code)
        else:
            raise Uncacheable

    def _add_function(self, function: types.FunctionType) -> None:
        source, syntax = find_function(function)
        lines = LineRange(source.file, syntax.lineno, syntax.end_lineno or syntax.lineno)
        self.line_ranges.append(lines)
        self.tokens.append((source.file, syntax.col_offset, source.lines[lines.first - 1 : lines.last]))
        given = function.__defaults__, function.__kwdefaults__, *function_annotations(function).items()
        self._add_all("function", (function.__module__, function.__qualname__, *given, *vars(function).items()))
        if (references := outer_references(function, source, syntax)) is None:
            raise Uncacheable
        self._add_all("references", references.items())

    def _add_class(self, cls: Any) -> None:
        self._add_all("class", (cls.__module__, cls.__qualname__, type(cls), cls.__bases__))
        if is_record_class(cls):
            self._add_all("fields", record_fields(cls))
        if dataclasses.is_dataclass(cls):
            self.tokens.append(repr(vars(cls).get("__dataclass_params__")))
            for field in dataclasses.fields(cls):
                settings = field.init, field.compare, field.repr, field.kw_only is True, dict(field.metadata)
                defaults = [each for each in (field.default, field.default_factory) if each is not dataclasses.MISSING]
                self._add_all("field", (*settings, *defaults))
        if isinstance(cls, enum.EnumType):
            self._add_all("members", cls.__members__.items())
        for name, value in list(vars(cls).items()):
            if name in CLASS_BOOKKEEPING:  # these describe the fields, which were added above
                continue
            if name == "__match_args__" or _is_user_defined(name, value):
                self._add((name, value))
            elif callable(value):
                self.tokens.append((name, getattr(value, "__qualname__", None)))


def _stored_names(record_class: type) -> list[str]:
    names = [name for name, _ in record_fields(record_class)]
    slots = [name for cls in record_class.__mro__ for name in vars(cls).get("__slots__", ())]
    return names + [name for name in slots if name not in names]


def _positions(distinct: Iterable[object], keys: Iterable[object]) -> list[int]:
    return list(map({key: position for position, key in enumerate(distinct)}.__getitem__, keys))


def _own_attributes(owner: object) -> list[tuple[str, object]]:
    """The attributes in an object's `__dict__`, without those that Python and pysync keep there."""
    attributes = getattr(owner, "__dict__", {}).items()
    return [(name, value) for name, value in attributes if not (is_special(name) or name in _CACHE_ATTRIBUTES)]


def _is_user_defined(name: str, value: Any) -> bool:
    """Whether the user wrote this attribute of a class. False if Python derived it from the fields or members."""
    if type(value) in ATOMS:
        return name != "__firstlineno__"
    wrapped = _WRAPPERS.get(type(value))
    function = getattr(value, wrapped[0]) if wrapped else value
    if isinstance(function, types.FunctionType):
        is_generated = function.__code__.co_filename == "<string>" or "__create_fn__" in function.__code__.co_qualname
        return not is_generated and function.__globals__.get("__name__") not in _METHOD_GENERATORS
    is_accessor = hasattr(type(value), "__get__") and type(value).__module__ in ("builtins", *_METHOD_GENERATORS)
    return not is_special(name) and (wrapped is not None or not is_accessor)
