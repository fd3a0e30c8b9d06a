"""The Python classes behind types, for `isinstance`, patterns and `except`."""

from __future__ import annotations

import abc
import ast
import types
import typing
from collections.abc import Callable, Sequence
from typing import Any

from pysync.front.core.checker import Checker
from pysync.front.core.stand_ins import python_class
from pysync.front.syntax.callee import MISSING
from pysync.ir import build
from pysync.ir.code import Expr
from pysync.ir.types import TEXTURE, EnumType, RecordType, Static, TupleType, Type
from pysync.ir.values import zero_value
from pysync.values.marks import Sampler


def classes_in(cx: Checker, syntax: ast.expr) -> list[type]:
    """The classes that the second argument of `isinstance` names."""
    match syntax:
        case ast.Tuple(elts=parts):
            return [cls for part in parts for cls in classes_in(cx, part)]
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            return classes_in(cx, left) + classes_in(cx, right)
        case ast.Constant(value=None):
            return [types.NoneType]
    found = cx.outer_object(syntax)
    classes = _flatten_classes(_only_value(cx.value(syntax).type) if found is MISSING else found)
    if not all(isinstance(cls, type) for cls in classes):
        raise cx.error(syntax, "this is not a class")
    return classes


def _only_value(type_: Type) -> Any:
    """The type's single value, if that is known at compile time; otherwise MISSING."""
    if isinstance(type_, TupleType):
        return tuple(map(_only_value, type_.items))
    return type_.origin.thing if isinstance(type_, RecordType) and isinstance(type_.origin, Static) else MISSING


def _flatten_classes(found: Any) -> list[Any]:
    origin, arguments = typing.get_origin(found), typing.get_args(found)
    if isinstance(found, tuple) or origin in (types.UnionType, typing.Union):
        return [cls for part in (arguments if origin else found) for cls in _flatten_classes(part)]
    if found is MISSING or found is Any:  # classes to Python, but not valid in a test
        return [None]
    return [origin if origin and not arguments else found]  # `typing.Sequence` stands for the abstract class


def object_is_instance(cx: Checker, obj: object, classes: Sequence[type], at: Any) -> bool:
    """`isinstance` of an object that exists at compile time."""
    try:
        return isinstance(obj, tuple(classes))
    except Exception as error:  # it may run the user's code
        raise cx.error(at, f"`isinstance` raises {type(error).__name__}: {error}") from None


def is_instance(cx: Checker, value: Expr, member: Type, classes: Sequence[type], at: Any) -> bool:
    """The answer of `isinstance` when the value holds this member of its type."""
    if isinstance(member, RecordType) and isinstance(member.origin, Static):
        return object_is_instance(cx, member.origin.thing, classes, at)
    answer = any(_type_is_instance(cx, member, cls, at) for cls in classes)
    if member is TEXTURE and not answer and any(issubclass(cls, Sampler._public_class) for cls in classes):
        raise cx.error(at, "a shader cannot tell one kind of texture from another", "bind a `bool` that says which")
    _note_test(cx, value, member, lambda cls: issubclass(cls, tuple(classes)), answer, at)
    return answer


def _type_is_instance(cx: Checker, member: Type, cls: Any, at: Any) -> bool:
    own = Sampler._public_class if member is TEXTURE else python_class(member)
    check: object = type(cls).__instancecheck__
    if check is type.__instancecheck__:
        return cls in own.__mro__
    is_protocol = getattr(cls, "_is_protocol", None)  # False for a class that merely derives from one
    if check is abc.ABCMeta.__instancecheck__ or is_protocol is False:
        return issubclass(own, cls)
    if is_protocol:
        answers = {object_is_instance(cx, example, [cls], at) for example in _examples(member)}
        if len(answers) == 1:
            return answers.pop()
    raise cx.error(at, f"compiled code cannot tell which values of `{member}` are instances of `{cls.__name__}`")


def _examples(member: Type) -> Sequence[object]:
    """Sample values of the type, on which a protocol's attributes can be looked for."""
    if isinstance(member, EnumType):
        return member.members
    if member is TEXTURE:
        return ()
    return [lambda: None] if python_class(member) is types.FunctionType else [zero_value(member)]


def matches_as_sequence(cx: Checker, subject: Expr, at: Any) -> bool:
    """Whether a sequence pattern such as `[a, b]` can match the subject, which is not a union."""
    obj = build.static_value(subject)
    cls = python_class(subject.type) if obj is None else type(obj)
    answer = _is_sequence_class(cls)
    if answer and cls is not list and (isinstance(subject.type, EnumType) or not issubclass(cls, tuple)):
        raise cx.error(at, f"compiled code cannot match the items of a `{cls.__name__}`", "use a class pattern")
    _note_test(cx, subject, subject.type, _is_sequence_class, answer, at)
    return answer


def _is_sequence_class(cls: type) -> bool:
    return issubclass(cls, Sequence) and not issubclass(cls, str | bytes | bytearray)


def _note_test(cx: Checker, value: Expr, member: Type, test: Callable[[type], bool], answer: bool, at: Any) -> None:
    def is_right_for(cls: type) -> bool:
        try:
            return test(cls) == answer
        except TypeError:  # a protocol with attributes, which the class alone does not decide
            return False

    if not cx.callee.source.is_library:  # in the library, a stand-in should pass for the class it is compiled as
        cx.program.stand_ins.note_test(value, member, is_right_for, cx.span(at))
