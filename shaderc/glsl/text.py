"""Pieces of GLSL text that know how tightly they bind, so that only needed parentheses are written."""

from __future__ import annotations

from pysync.errors import Span
from pysync.structs import struct

_BINARY = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_LEVEL = {operator: level for level, group in enumerate(_BINARY, 1) for operator in group.split()}
_TERNARY, _UNARY, _TIGHTEST = 0, len(_BINARY) + 1, len(_BINARY) + 2

INDENT = "    "


@struct(frozen=True, slots=True)
class Code:
    """An expression. By default it is a name, a call or the like, which never needs parentheses."""

    text: str
    level: int = _TIGHTEST

    def __str__(self) -> str:
        return self.text

    def at_least(self, level: int) -> str:
        """The text, as an operand that must bind at least so tightly."""
        return self.text if self.level >= level else f"({self.text})"

    def dot(self, field: str) -> Code:
        """A field or a swizzle."""
        return Code(f"{self.at_least(_TIGHTEST)}.{field}")

    def item(self, index: object) -> Code:
        """An item of an array, a vector or a matrix."""
        return Code(f"{self.at_least(_TIGHTEST)}[{index}]")

    @property
    def is_simple(self) -> bool:
        """Whether it only reads a variable, so that writing it twice costs nothing."""
        return self.text.replace(".", "_").isidentifier()


@struct(frozen=True, slots=True)
class Line:
    """A line of source, and the Python that it came from."""

    text: str
    span: Span | None = None


def call(function: str, *args: object) -> Code:
    """A call of a function or a constructor."""
    return Code(f"{function}({', '.join(map(str, args))})")


def unary(operator: str, operand: Code) -> Code:
    """A prefix operator. Two in a row are kept apart, since `--` is another."""
    return Code(operator + operand.at_least(_TIGHTEST), _UNARY)


def binary(left: Code, operator: str, right: Code) -> Code:
    """An infix operator, grouping to the left."""
    level = _LEVEL[operator]
    # Python binds `&`, `|` and `^` more tightly than comparisons and C less, so mixtures are spelt out.
    least = _UNARY if operator in ("&", "|", "^") and left.level != level else level
    most = _UNARY if operator in ("&", "|", "^") else level + 1
    return Code(f"{left.at_least(least)} {operator} {right.at_least(most)}", level)


def ternary(test: Code, then: Code, otherwise: Code) -> Code:
    """`test ? then : otherwise`."""
    return Code(f"{test.at_least(_TERNARY + 1)} ? {then.at_least(_TERNARY + 1)} : {otherwise}", _TERNARY)


def indented(lines: list[Line]) -> list[Line]:
    """The lines, one level deeper."""
    return [Line(INDENT + line.text, line.span) for line in lines]


def braced(header: str, body: list[str], end: str = "}") -> list[Line]:
    """A function or a struct that has no Python behind it."""
    return [Line(f"{header} {{"), *(Line(INDENT + text) for text in body), Line(end)]
