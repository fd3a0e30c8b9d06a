"""Reads signatures and annotations safely. From Python 3.14, reading an annotation evaluates it, which may raise."""

from __future__ import annotations

import inspect
import sys
import typing
from collections.abc import Callable, Mapping
from types import FunctionType, MethodType
from typing import Any

# The attributes that Python 3.14 keeps in a class in place of `__annotations__`.
CLASS_BOOKKEEPING = frozenset({"__annotate__", "__annotate_func__", "__annotations_cache__"})

if sys.version_info >= (3, 14):
    from annotationlib import Format, get_annotations

    def signature_of(function: Callable[..., Any], *, follow_wrapped: bool = True) -> inspect.Signature:
        """`inspect.signature`, whether or not the annotations can be evaluated."""
        try:
            return inspect.signature(function, follow_wrapped=follow_wrapped, annotation_format=Format.FORWARDREF)
        except Exception:  # as for `"Ball" | None`, which fails whatever its names stand for
            if not isinstance(function, FunctionType | MethodType):
                raise
            return inspect.signature(_without_annotations(function))

    def function_annotations(function: FunctionType) -> Mapping[str, object]:
        """The annotations that Python can evaluate."""
        try:
            return function.__annotations__
        except Exception:
            return _resolvable_annotations(function)

    def class_annotations(cls: type) -> Mapping[str, object]:
        """The class's own annotations. One that Python cannot evaluate is given as text."""
        try:
            return get_annotations(cls)
        except Exception:
            return get_annotations(cls, format=Format.STRING) | _resolvable_annotations(cls)

    def _resolvable_annotations(owner: Any) -> dict[str, object]:
        try:
            found = get_annotations(owner, format=Format.FORWARDREF)
        except Exception:
            return {}
        return {name: value for name, value in found.items() if not _has_forward_reference(value)}

    def _has_forward_reference(value: object) -> bool:
        parts = value if isinstance(value, list) else typing.get_args(value)
        return isinstance(value, typing.ForwardRef) or any(map(_has_forward_reference, parts))

    def _without_annotations(function: Any) -> Any:
        if isinstance(function, MethodType):
            return MethodType(_without_annotations(function.__func__), function.__self__)
        return FunctionType(
            function.__code__, {}, None, function.__defaults__, function.__closure__, function.__kwdefaults__
        )

else:

    def signature_of(function: Callable[..., Any], *, follow_wrapped: bool = True) -> inspect.Signature:
        return inspect.signature(function, follow_wrapped=follow_wrapped)

    def function_annotations(function: FunctionType) -> Mapping[str, object]:
        return function.__annotations__

    def class_annotations(cls: type) -> Mapping[str, object]:
        return inspect.get_annotations(cls)
