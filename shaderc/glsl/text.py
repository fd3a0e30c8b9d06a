"""Fragments of GLSL text. Each expression knows its precedence, so only the parentheses that it needs are written."""

from __future__ import annotations

from pysync.errors import Span
from pysync.structs import struct

_BINARY = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_LEVEL = {operator: level for level, group in enumerate(_BINARY, 1) for operator in group.split()}
_TERNARY, _UNARY, _TIGHTEST = 0, len(_BINARY) + 1, len(_BINARY) + 2

INDENT = "    "


@struct(frozen=True, slots=True)
class Code:
    """A GLSL expression. `level` is its precedence, by default that of a name or a call, which needs no parentheses."""

    text: str
    level: int = _TIGHTEST
    selection: tuple[Code, str] | None = None  # for `a.b`, its `a` and its `b`

    def __str__(self) -> str:
        return self.text

    def at_least(self, level: int) -> str:
        """The text, in parentheses if its precedence is below `level`."""
        return self.text if self.level >= level else f"({self.text})"

    def dot(self, field: str) -> Code:
        """A field or a swizzle."""
        return Code(f"{self.at_least(_TIGHTEST)}.{field}", selection=(self, field))

    def item(self, index: object) -> Code:
        """An item of an array, a vector or a matrix."""
        return Code(f"{self.at_least(_TIGHTEST)}[{index}]")

    @property
    def is_simple(self) -> bool:
        """Whether the expression only reads a variable or a field, so that writing it twice costs nothing."""
        return self.text.replace(".", "_").isidentifier()


@struct(frozen=True, slots=True)
class SourceLine:
    """A line of source, and the Python that it came from."""

    text: str
    span: Span | None = None


def call(function: str, *args: object) -> Code:
    """A call of a function or a constructor."""
    return Code(f"{function}({', '.join(map(str, args))})")


def unary(operator: str, operand: Code) -> Code:
    """A prefix operator. A second one goes in parentheses, since `--x` would decrement."""
    return Code(operator + operand.at_least(_TIGHTEST), _UNARY)


def binary(left: Code, operator: str, right: Code) -> Code:
    """An infix operator, grouping to the left."""
    level = _LEVEL[operator]
    # `&`, `|` and `^` bind more tightly than comparisons in Python, and less in GLSL, so mixtures get parentheses.
    left_level = _UNARY if operator in ("&", "|", "^") and left.level != level else level
    right_level = _UNARY if operator in ("&", "|", "^") else level + 1
    return Code(f"{left.at_least(left_level)} {operator} {right.at_least(right_level)}", level)


def ternary(test: Code, then: Code, otherwise: Code) -> Code:
    """`test ? then : otherwise`."""
    return Code(f"{test.at_least(_TERNARY + 1)} ? {then.at_least(_TERNARY + 1)} : {otherwise}", _TERNARY)


def indented(lines: list[SourceLine]) -> list[SourceLine]:
    """The lines, one level deeper."""
    return [SourceLine(INDENT + line.text, line.span) for line in lines]


def braced(header: str, body: list[str], end: str = "}") -> list[SourceLine]:
    """The lines of a generated function or struct, which has no position in the Python."""
    return [SourceLine(f"{header} {{"), *(SourceLine(INDENT + text) for text in body), SourceLine(end)]
