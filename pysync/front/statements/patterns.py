"""The patterns of `match`: each becomes a test, and values for the names that it captures."""

from __future__ import annotations

import ast
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import field
from typing import Any

from pysync.front.context.env import Bound, Env, Unusable, meet
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import unify
from pysync.front.expressions.access import attribute, swizzle_indices
from pysync.front.expressions.classes import classes_in, is_instance, matches_as_sequence
from pysync.front.expressions.conditions import condition
from pysync.front.operations.comparison import comparable_members, equal
from pysync.front.operations.lists import list_of, sliced
from pysync.front.statements.coverage import NO_VALUES, Built, Either, Items, Shape, missing_cases
from pysync.ir import build
from pysync.ir.code import Const, Expr
from pysync.ir.convert import holds, narrow, unwrap
from pysync.ir.types import BOOL, NEVER, ListType, RecordType, Type, UnionType, VectorType, members_of, union_of
from pysync.structs import struct

Captures = dict[str, tuple[Expr, Any]]
_MATCH_THEMSELVES = (bytearray, bytes, dict, float, frozenset, int, list, set, str, tuple)


@struct(slots=True)
class Matched:
    """A checked pattern. `members` are the members of the subject's type that may match: none if it never does."""

    test: Expr
    shape: Shape
    members: Sequence[Type]
    captures: Captures = field(default_factory=dict)


def _never() -> Matched:
    return Matched(build.FALSE, NO_VALUES, ())


def match_pattern(cx: Checker, pattern: ast.pattern, subject: Expr) -> Matched:
    """Checks a pattern. The subject must be cheap, since it may be evaluated any number of times."""
    members = members_of(subject.type)
    if isinstance(pattern, ast.MatchAs):
        inner = match_pattern(cx, pattern.pattern, subject) if pattern.pattern else Matched(build.TRUE, None, members)
        if pattern.name and inner.members:
            inner.captures[pattern.name] = (narrow(subject, union_of(inner.members)), pattern)
        return inner
    if isinstance(pattern, ast.MatchOr):
        return _either(cx, [match_pattern(cx, option, subject) for option in pattern.patterns], pattern)
    if isinstance(subject.type, UnionType):
        options = []
        for member in members:
            inner = match_pattern(cx, pattern, unwrap(subject, member))
            test = build.all_of([holds(subject, [member]), inner.test])
            options.append(Matched(test, Built(member, (inner.shape,)), inner.members, inner.captures))
        return _either(cx, options, pattern)
    match pattern:
        case ast.MatchValue(value=written):
            return _value(cx, cx.value(written), subject, pattern)
        case ast.MatchSingleton(value=value):
            wanted = cx.constant(value, pattern)
            return _value(cx, wanted, subject, pattern) if wanted.type is subject.type else _never()
        case ast.MatchSequence(patterns=parts):
            return _sequence(cx, parts, subject) if matches_as_sequence(cx, subject, pattern) else _never()
        case ast.MatchClass():
            return _instance(cx, pattern, subject)
    raise cx.error(pattern, "a mapping pattern is not supported in compiled code", "use `key in table`, or `.get(key)`")


def _either(cx: Checker, options: list[Matched], at: Any) -> Matched:
    options = [option for option in options if option.members]
    if not options:
        return _never()
    captures: Captures = {}
    for name, (_, written) in options[0].captures.items():
        *earlier, chosen = unify(cx, [option.captures[name][0] for option in options], at, f"the values of `{name}`")
        for option, value in reversed(list(zip(options, earlier))):
            chosen = build.choose(option.test, value, chosen)
        captures[name] = (chosen, written)
    members = list(dict.fromkeys(member for option in options for member in option.members))
    shape = Either(tuple(option.shape for option in options))
    return Matched(build.any_of(option.test for option in options), shape, members, captures)


def _value(cx: Checker, wanted: Expr, subject: Expr, at: Any) -> Matched:
    if not comparable_members(subject.type, wanted.type):
        return _never()
    shape: Shape = None if build.is_unit(subject.type) else NO_VALUES
    if isinstance(wanted, Const) and wanted.type is subject.type and not wanted.type.inner:
        shape = Built(wanted.value)
    if wanted.type is subject.type is BOOL and isinstance(wanted, Const):
        return Matched(subject if wanted.value else build.not_(subject), shape, [BOOL])
    return Matched(equal(cx, subject, wanted, at), shape, [subject.type])


def _together(subject: Expr, parts: list[Matched], shape: Shape, first: Expr = build.TRUE) -> Matched:
    if not all(part.members for part in parts):
        return _never()
    captures = {name: capture for part in parts for name, capture in part.captures.items()}
    tests = [test for test in (first, *(part.test for part in parts)) if build.decided(test) is not True]
    return Matched(build.all_of(tests), shape, [subject.type], captures)


def _sequence(cx: Checker, patterns: list[ast.pattern], subject: Expr) -> Matched:
    star = next((pattern for pattern in patterns if isinstance(pattern, ast.MatchStar)), None)
    before = patterns[: patterns.index(star)] if star else patterns
    after = patterns[len(before) + 1 :]
    fixed, type_ = len(before) + len(after), subject.type
    if isinstance(type_, ListType):
        if fixed and type_.element is NEVER:
            return _never()
        length = build.length(subject)
        indices = [*map(build.integer, range(len(before))), *(build.plus(length, -n) for n in range(len(after), 0, -1))]
        parts = [match_pattern(cx, p, build.item(subject, index)) for p, index in zip(before + after, indices)]
        shapes = tuple(part.shape for part in parts)
        shape = Items(shapes[: len(before)], shapes[len(before) :] if star else None)
        result = _together(subject, parts, shape, build.prim("ge" if star else "eq", length, build.integer(fixed)))
        if star and star.name:
            rest = sliced(cx, subject, build.integer(len(before)), build.plus(length, -len(after)), 1, star)
            result.captures[star.name] = (rest, star)
        return result
    count = len(type_.parts)
    if count < fixed or (count > fixed and not star):
        return _never()
    values = [build.get(subject, index) for index in range(count)]
    padded = [*before, *[ast.MatchAs()] * (count - fixed), *after]
    parts = [match_pattern(cx, pattern, value) for pattern, value in zip(padded, values)]
    result = _together(subject, parts, Built(None, tuple(part.shape for part in parts)))
    if star and star.name:
        result.captures[star.name] = (list_of(cx, values[len(before) : count - len(after)], star), star)
    return result


def _instance(cx: Checker, pattern: ast.MatchClass, subject: Expr) -> Matched:
    classes = classes_in(cx, pattern.cls)
    if len(classes) != 1:
        raise cx.error(pattern.cls, "a class pattern takes one class", "join several patterns with `|`")
    cls, type_ = classes[0], subject.type
    names = list(getattr(cls, "__match_args__", ()))
    matches_itself = not names and issubclass(cls, _MATCH_THEMSELVES)
    if len(pattern.patterns) > (len(names) or matches_itself):
        raise cx.error(pattern, f"this pattern has more fields than `{cls.__name__}({', '.join(names)})`")
    if not is_instance(cx, subject, type_, classes, pattern):
        return _never()
    if matches_itself and pattern.patterns:
        if pattern.kwd_attrs:
            title = f"this pattern cannot take both the `{cls.__name__}` and its attributes"
            raise cx.error(pattern, title, "test the attributes in a guard")
        return match_pattern(cx, pattern.patterns[0], subject)
    shapes: list[Shape] = [None for _ in type_.parts]
    parts, partial = [], False
    for name, inner in [*zip(names, pattern.patterns), *zip(pattern.kwd_attrs, pattern.kwd_patterns)]:
        index = _part_index(type_, name)
        value = attribute(cx, subject, name, inner) if index is None else build.get(subject, index)
        parts.append(match_pattern(cx, inner, value))
        partial |= index is None and parts[-1].shape is not None
        shapes = [parts[-1].shape if i == index else shape for i, shape in enumerate(shapes)]
    return _together(subject, parts, NO_VALUES if partial else Built(None, tuple(shapes)) if shapes else None)


def _part_index(type_: Type, name: str) -> int | None:
    if isinstance(type_, VectorType) and len(indices := swizzle_indices(name, type_.size)) == 1:
        return indices[0]
    return type_.positions.get(name) if isinstance(type_, RecordType) else None


@struct(slots=True)
class Case:
    """A reachable case. `test` is None if it always matches, and `env` is the environment inside it."""

    syntax: ast.match_case
    test: Expr | None
    captures: Captures
    env: Env


class Cases:
    """Checks the cases of one `match` in order, and keeps in `missing` the values that are still unmatched."""

    def __init__(
        self,
        cx: Checker,
        subject: Expr,
        only: Collection[object] | None = None,  # the constants that the subject can be, if they are known
        around_guard: Callable[[Captures], AbstractContextManager[object]] = nullcontext,
    ) -> None:
        self.cx, self.subject, self.only, self.around_guard = cx, subject, only, around_guard
        self.shapes: list[Shape] = []
        self.missing = missing_cases(subject.type, [], only)
        self.env = cx.env  # the environment when no case so far has matched

    def reachable(self, cases: Sequence[ast.match_case]) -> Iterator[Case]:
        for case in cases:
            if self.missing and (reached := self._try(case)):
                yield reached

    def _remaining(self) -> list[Type]:
        members = members_of(self.subject.type)
        return [member for member in members if member in self.missing] if members[1:] else list(members)

    def _knowing(self, members: Sequence[Type]) -> Env:
        path = self.cx.locals.path(self.subject) if isinstance(self.subject.type, UnionType) else None
        return self.env.knowing(path, union_of(members))

    def _try(self, case: ast.match_case) -> Case | None:
        cx = self.cx
        cx.env = self.env
        matched = match_pattern(cx, case.pattern, self.subject)
        possible = [member for member in self._remaining() if member in matched.members]
        if not possible:
            return None
        captures, test, inside = matched.captures, matched.test, self._knowing(possible)
        if isinstance(case.pattern, ast.MatchAs) and case.pattern.name:
            captures[case.pattern.name] = (narrow(self.subject, union_of(possible)), case.pattern)
        if case.guard is None:
            self.shapes.append(matched.shape)
            self.missing = missing_cases(self.subject.type, self.shapes, self.only)
            self.env = self._knowing(self._remaining())
            return Case(case, test if self.missing else None, captures, inside)
        cx.env = inside
        inside.names |= {name: Bound(value) for name, (value, _) in captures.items()}
        with self.around_guard(captures):
            outcome = condition(cx, case.guard)
        if cx.kind != "node":  # Python binds the names even when the guard then fails
            reason = f"may have been rebound by the case on line {case.pattern.lineno}"
            self.env = meet([self.env, outcome.if_false or self.env])
            self.env.names |= dict.fromkeys(captures, Unusable(reason, "capture another name"))
        if outcome.if_true is None:
            return None
        cx.env = outcome.if_true
        captures = {name: (cx.locals.narrowed(value, cx.env), written) for name, (value, written) in captures.items()}
        for name in captures:
            del cx.env.names[name]
        return Case(case, build.all_of([test, outcome.test]), captures, cx.env)
