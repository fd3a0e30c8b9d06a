"""Converts events to and from a recording's JSON, and validates the fields that are read."""

from __future__ import annotations

import dataclasses
import json
import math
import unicodedata
from collections.abc import Collection, Mapping
from enum import Enum
from typing import Any, TypeVar, get_args

from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.scene.arguments import checked_size
from pysync.values import Button, Event, Key, vec2
from pysync.values.keys import member_help

FORMAT = "pysync-recording"
VERSION = 2
# Version 1 has the same syntax, but is replayed with `StepClock(snaps=False)`, as it was recorded.
VERSION_WITHOUT_SNAPPING = 1

T = TypeVar("T")
_EVENTS = {cls.__name__: cls for cls in get_args(Event)}


def event_to_json(event: Event) -> dict[str, object]:
    """An event as a JSON object."""
    fields: dict[str, object] = {"type": type(event).__name__}
    for field in dataclasses.fields(event):
        value = getattr(event, field.name)
        fields[field.name] = (
            value.name if isinstance(value, Enum) else list(value) if isinstance(value, vec2) else value
        )
    return fields


def event_from_json(fields: object) -> Event:
    """The event that a JSON object stands for."""
    if not isinstance(fields, dict) or "type" not in fields:
        raise wrong_value("an event", 'an object such as {"type": "KeyDown", "key": "UP"}', fields)
    cls = _look_up(fields["type"], _EVENTS, "event")
    names = [field.name for field in dataclasses.fields(cls)]
    check_names(fields, ("type", *names))
    if missing := [name for name in names if name not in fields]:
        raise PysyncError(f"a {cls.__name__} event needs `{missing[0]}`")
    event: Event = cls(*(_event_field(name, fields[name]) for name in names))
    return event


def check_names(fields: Mapping[str, object], known: Collection[str]) -> None:
    """Raises on an unknown field, which would otherwise be ignored."""
    for name in fields:
        if name not in known:
            hint = did_you_mean(name.lower(), known) or f"the fields here are {', '.join(known)}"
            raise PysyncError(Diagnostic(f"unknown field `{name}`", help=hint))


def checked_int(name: str, value: object, allowed: range) -> int:
    """The value of the field `name`, which must be a whole number in the range."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is not int or value not in allowed:
        raise wrong_value(f"`{name}`", f"a whole number from {allowed[0]} to {allowed[-1]}", value)
    return value


def checked_seconds(name: str, value: Any) -> float:
    """The value of the field `name`, which must be a number of seconds."""
    if not _is_number(value) or value < 0:
        raise wrong_value(f"`{name}`", "a number of seconds, 0 or more", value)
    return float(value)


def checked_point(name: str, value: object) -> vec2:
    """The value of the field `name`, which must be a pair of numbers."""
    if not isinstance(value, list) or len(value) != 2 or not all(map(_is_number, value)):
        raise wrong_value(f"`{name}`", "two numbers, as in [320, 240]", value)
    return vec2(*value)


def wrong_value(what: str, wanted: str, value: object) -> PysyncError:
    """The error for a value of the wrong kind."""
    found = json.dumps(value, ensure_ascii=False)
    return PysyncError(f"{what} is {wanted}, not {found if len(found) <= 60 else found[:57] + '...'}")


def _event_field(name: str, value: object) -> object:
    match name:
        case "key":
            return _look_up(value, Key.__members__, "key")
        case "button":
            return _look_up(value, Button.__members__, "button")
        case "size":
            return vec2(*checked_size(value))
        case "char":
            if isinstance(value, str) and len(value) > 1:
                value = unicodedata.normalize("NFC", value)
            if not isinstance(value, str) or len(value) != 1 or "\ud800" <= value <= "\udfff":
                raise wrong_value("`char`", "a string of one character", value)
            return value
    return checked_point(name, value)


def _look_up(name: object, known: Mapping[str, T], kind: str) -> T:
    if not isinstance(name, str):
        raise wrong_value(f"the {kind}", "a name in quotes", name)
    if name in known:
        return known[name]
    by_upper_case = {exact.upper(): exact for exact in known}
    if exact := by_upper_case.get(name.strip().upper()):
        return known[exact]
    owner = {"key": Key, "button": Button}.get(kind)
    hint = member_help(owner, name) if owner else did_you_mean(name, known) or did_you_mean(name.upper(), known)
    raise PysyncError(Diagnostic(f"unknown {kind} `{name}`", help=hint))


def _is_number(value: object) -> bool:
    return (type(value) is int and abs(value) < 2**63) or (type(value) is float and math.isfinite(value))
