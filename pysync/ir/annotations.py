"""Reads types from annotations and from the classes of records."""

from __future__ import annotations

import builtins
import collections.abc
import dataclasses
import enum
import inspect
import sys
import typing
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType, NoneType, UnionType
from typing import Any

from pysync import limits, values
from pysync.errors import CompileError, PysyncError, Span, did_you_mean, error_at
from pysync.ir import types
from pysync.ir.types import EnumType, ListType, MatrixType, RecordType, TupleType, Type, VectorType
from pysync.lazy_annotations import class_annotations
from pysync.values.marks import Sampler


class ValueMismatch(PysyncError, TypeError):
    """A Python value or class that is not of the type wanted, or that has no compiled type at all."""

    def __init__(self, message: Any, help: str | None = None) -> None:
        super().__init__(message)
        if help:
            self.diagnostic = dataclasses.replace(self.diagnostic, help=help)
            self.args = (self.diagnostic,)

    def at(self, span: Span) -> CompileError:
        """The same error, located at a place in the user's program."""
        return error_at(span, self.diagnostic.title, help=self.diagnostic.help)


TYPE_OF_CLASS: dict[type, Type] = {
    bool: types.BOOL,
    int: types.INT,
    float: types.FLOAT,
    complex: types.COMPLEX,
    str: types.STR,
    NoneType: types.NONE,
    values.uint: types.UINT,
}
for _size in (2, 3, 4):
    TYPE_OF_CLASS[getattr(values, f"mat{_size}")] = MatrixType(_size)
    for _element in (types.FLOAT, types.INT, types.UINT):
        TYPE_OF_CLASS[getattr(values, str(VectorType(_element, _size)))] = VectorType(_element, _size)
CLASS_OF_TYPE: dict[Type, type] = {type_: cls for cls, type_ in TYPE_OF_CLASS.items()}

_FIELDS = "__pysync_fields__"
_LISTS = (list, collections.abc.Sequence)
_local_names: ContextVar[Mapping[str, object]] = ContextVar("local_names", default=MappingProxyType({}))
_enclosing: ContextVar[tuple[type, ...]] = ContextVar("enclosing", default=())


@contextmanager
def annotation_scope(names: Mapping[str, object]) -> Iterator[None]:
    """Lets postponed annotations see the names of the function in which they were written."""
    token = _local_names.set({**_local_names.get(), **names})
    try:
        yield
    finally:
        _local_names.reset(token)


def evaluate_annotation(text: str, namespace: dict[str, Any]) -> object:
    """The value of an annotation that Python has left as text."""
    try:
        return eval(text, namespace, dict(_local_names.get()))
    except Exception as error:
        raise _unreadable(f"the annotation `{text}`", error, namespace) from None


def _unreadable(what: str, error: Exception, namespace: dict[str, Any]) -> ValueMismatch:
    visible = {**vars(builtins), **namespace, **_local_names.get()}
    known = [name for name, value in visible.items() if not inspect.isroutine(value)]
    hint = did_you_mean(error.name, known) if isinstance(error, NameError) and error.name else None
    return ValueMismatch(f"{what} cannot be read: {error}", hint)


def is_type_alias(value: object) -> bool:
    """Whether the value comes from a `type` statement, or is the equivalent from `typing_extensions`."""
    return type(value).__name__ == "TypeAliasType"


def default_of(variable: Any) -> tuple[object, ...]:
    """A tuple of the TypeVar's default, or an empty one. TypeVars have defaults from Python 3.13."""
    return (variable.__default__,) if hasattr(variable, "has_default") and variable.has_default() else ()


def resolved_annotation(annotation: Any, namespace: dict[str, Any]) -> Any:
    """Resolves a string, NewType or alias to what it stands for. Nested annotations are left as they are."""
    for _ in range(limits.TYPE_DEPTH):
        if isinstance(annotation, typing.ForwardRef):
            annotation = annotation.__forward_arg__
        elif isinstance(annotation, str):
            annotation = evaluate_annotation(annotation, namespace)
        elif isinstance(annotation, typing.NewType):
            annotation = annotation.__supertype__
        elif is_type_alias(alias := typing.get_origin(annotation) or annotation):
            try:
                annotation = _expanded(alias, typing.get_args(annotation))
            except Exception as error:  # its value is evaluated only now
                raise _unreadable(f"the type `{alias.__name__}`", error, namespace) from None
        else:
            break
    return annotation


def _expanded(alias: Any, arguments: tuple[object, ...]) -> object:
    """The alias's value, with the arguments in place of its type parameters."""
    value, parameters = alias.__value__, alias.__type_params__
    if not arguments or not all(isinstance(parameter, typing.TypeVar) for parameter in parameters):
        return value
    if len(arguments) > len(parameters):
        raise TypeError(f"it is given {len(arguments)} types, and has parameters for {len(parameters)}")
    given = dict(zip(parameters, arguments))
    for parameter in parameters[len(arguments) :]:
        for default in default_of(parameter):
            given[parameter] = _substituted(default, given)
    return _substituted(value, given)


def _substituted(value: Any, given: Mapping[object, object]) -> object:
    if isinstance(value, typing.TypeVar):
        return given.get(value, value)
    parameters = getattr(value, "__parameters__", ()) if typing.get_origin(value) else ()
    return value[tuple(given.get(parameter, parameter) for parameter in parameters)] if parameters else value


def type_from_annotation(annotation: Any, namespace: dict[str, Any] | None = None, depth: int = 0) -> Type | None:
    """The type that an annotation names, or None if it is open: a TypeVar, a bare `list`, a Callable."""
    if depth > 2 * limits.TYPE_DEPTH:  # a level of a type may be wrapped in `Annotated` or in a union
        raise ValueMismatch("this type contains itself, or nests too deeply", "keep such items in a list, by index")
    annotation = resolved_annotation(annotation, namespace or {})
    if annotation is None:
        return types.NONE
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is None:
        return type_of_class(annotation) if isinstance(annotation, type) else None
    if origin in (typing.Annotated, typing.Final):
        return type_from_annotation(arguments[0], namespace, depth + 1)
    if origin is typing.Literal:
        return _union([type_of_class(type(argument)) for argument in arguments])
    if origin not in (*_LISTS, tuple, typing.Union, UnionType):
        return type_of_class(origin) if is_record_class(origin) else None
    inner = [type_from_annotation(argument, namespace, depth + 1) for argument in arguments]
    if origin in (typing.Union, UnionType):
        return _union(inner)
    known = tuple(type_ for type_ in inner if type_ is not None)
    if len(known) < len(inner):
        return None
    if origin is tuple:
        return TupleType(known)
    return ListType(known[0]) if known else None


def _union(members: list[Type | None]) -> Type | None:
    if None in members:
        return None
    if types.FLOAT in members:  # an int is accepted for a float, so `int | float` needs no tag
        members = [member for member in members if member is not types.INT]
    return types.union_of(filter(None, members))


def type_of_class(cls: type) -> Type | None:
    """The type of a class's instances, if the class alone decides it."""
    if cls in TYPE_OF_CLASS:
        return TYPE_OF_CLASS[cls]
    if issubclass(cls, enum.Flag):
        title = f"`{cls.__name__}` is a Flag, which compiled code does not support"
        raise ValueMismatch(title, "use an Enum or an int")
    if issubclass(cls, enum.Enum):
        return EnumType(cls) if len(cls) else None
    if issubclass(cls, Sampler):
        return types.TEXTURE
    if not is_record_class(cls):
        return None
    fields = record_fields(cls)
    known = tuple((name, type_) for name, type_ in fields if type_ is not None)
    return RecordType(cls.__name__, known, cls) if len(known) == len(fields) else None


def is_record_class(cls: object) -> bool:
    """Whether it is a dataclass or a NamedTuple."""
    if not isinstance(cls, type) or cls in TYPE_OF_CLASS or issubclass(cls, Sampler):
        return False
    return dataclasses.is_dataclass(cls) or (issubclass(cls, tuple) and hasattr(cls, "_fields"))


def field_default(cls: Any, name: str) -> Any:
    """The default of a record's field, or else `dataclasses.MISSING`."""
    field = getattr(cls, "__dataclass_fields__", {}).get(name)
    if field is None:
        return getattr(cls, "_field_defaults", {}).get(name, dataclasses.MISSING)
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def record_fields(cls: Any) -> tuple[tuple[str, Type | None], ...]:
    """Each field's name and declared type. The type is None if it is open, and depends on the value given."""
    if _FIELDS not in vars(cls):
        if cls in _enclosing.get():
            raise ValueMismatch(f"the record `{cls.__name__}` contains itself", "keep such items in a list, by index")
        if not hasattr(cls, "__dataclass_fields__"):
            names = list(cls._fields)
        elif cls.__dataclass_params__.frozen:
            names = [field.name for field in dataclasses.fields(cls)]
        else:
            raise ValueMismatch(f"the dataclass `{cls.__name__}` is not frozen", "write `@dataclass(frozen=True)`")
        token = _enclosing.set((*_enclosing.get(), cls))
        try:
            setattr(cls, _FIELDS, tuple((name, _field_type(cls, name)) for name in names))
        finally:
            _enclosing.reset(token)
    fields: tuple[tuple[str, Type | None], ...] = vars(cls)[_FIELDS]
    return fields


def _field_type(cls: type, name: str) -> Type | None:
    for owner in cls.__mro__:
        declared = class_annotations(owner)
        if name in declared:
            # The module of that name may have been reloaded since; a method still knows the right one.
            namespace = getattr(vars(owner).get("__init__"), "__globals__", {})
            if namespace.get("__name__") != owner.__module__:
                namespace = getattr(sys.modules.get(owner.__module__), "__dict__", {})
            type_parameters = {each.__name__: each for each in vars(owner).get("__type_params__", ())}
            with annotation_scope({owner.__name__: owner, **type_parameters}):
                try:
                    annotation = resolved_annotation(declared[name], namespace)
                except ValueMismatch as mismatch:  # it is reported where the record is used
                    title = f"in `{owner.__name__}.{name}`, {mismatch.diagnostic.title}"
                    raise ValueMismatch(title, mismatch.diagnostic.help) from None
                return type_from_annotation(annotation, namespace)
    return None
