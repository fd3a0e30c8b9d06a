"""Runs a plain function on the real GPU, through a float target, and validates GLSL."""

import itertools
import linecache
import math
import subprocess

import numpy as np

from pysync import Pixel, floatBitsToUint, render, shader, uint, vec4
from pysync.front.api import check_function
from pysync.ir.code import Const
from pysync.ir.types import (
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    NONE,
    STR,
    UINT,
    EnumType,
    ListType,
    RecordType,
    TupleType,
    UnionType,
)
from pysync.ir.values import from_parts, type_of
from pysync.ir.walk import functions_from, walk

_numbers = itertools.count()


class _Probe:
    """Source that spreads a value over `words`, and the way back. Each word is drawn as two exact halves."""

    def __init__(self, strings):
        self.strings = strings
        self.lines, self.count, self.classes = [], 0, []

    def word(self, text, indent):
        self.lines.append(f"{indent}if row == {self.count}: word = {text}")
        self.count += 1
        return self.count - 1

    def named(self, thing):
        self.classes.append(thing)
        return f"thing{len(self.classes) - 1}"

    def spread(self, text, type_, indent="    "):
        name = f"value{len(self.lines)}"
        self.lines.append(f"{indent}{name} = {text}")
        if type_ in (BOOL, INT, UINT, FLOAT):
            at = self.word(f"floatBitsToUint({name})" if type_ is FLOAT else f"uint({name})", indent)
            view, cls = {BOOL: ("u4", bool), INT: ("i4", int), UINT: ("u4", uint), FLOAT: ("f4", float)}[type_]
            return lambda words: cls(words.view(view)[at].item())
        if isinstance(type_, EnumType):
            at = [self.word(f"uint({name} is {self.named(member)})", indent) for member in type_.members]
            return lambda words: type_.members[list(words[at]).index(1)]
        if type_ is STR:
            at = [self.word(f"uint({name} == {text!r})", indent) for text in self.strings]
            return lambda words: self.strings[list(words[at]).index(1)]
        if isinstance(type_, UnionType):
            cases = []
            for member in type_.members:
                cls = getattr(member, "cls", None) or {BOOL: bool, INT: int, FLOAT: float}.get(member)
                others = "is None" if member is NONE else "is not None"
                self.lines.append(
                    f"{indent}if " + (f"isinstance({name}, {self.named(cls)}):" if cls else f"{name} {others}:")
                )
                cases.append((self.word("uint(1)", indent + "    "), self.spread(name, member, indent + "    ")))
            return lambda words: next(read(words) for at, read in cases if words[at])
        if isinstance(type_, ListType):
            items = [self.spread(f"{name}[{index}]", type_.element, indent) for index in range(type_.size)]
            return lambda words: [read(words) for read in items]
        if type_ is NONE:
            return lambda words: None
        assert type_.parts or isinstance(type_, RecordType | TupleType), type_
        fields = ("real", "imag") if type_ is COMPLEX else type_.positions if isinstance(type_, RecordType) else ()
        paths = [f"{name}.{field}" for field in fields] or [f"{name}[{index}]" for index in range(len(type_.parts))]
        parts = [self.spread(path, part, indent) for path, part in zip(paths, type_.parts)]
        return lambda words: from_parts(type_, [read(words) for read in parts])


def probe_of(function, types):
    """A shader that draws `function(*rows[x])` down column x, its height, and what reads a column."""
    checked = check_function(function, types, gpu=True)
    forms = [form for each in functions_from([checked]) for form in walk(each.body)]
    probe = _Probe(sorted({form.value for form in forms if isinstance(form, Const) and form.type is STR}))
    read = probe.spread("function(*rows[int(px.xy.x)])", checked.result)
    head = ["@shader", "def probe(px: Pixel, rows):", "    row, word = int(px.xy.y), uint(0)"]
    text = "\n".join([*head, *probe.lines, "    return vec4(float(word >> 16), float(word & 65535), 0, 0)\n"])
    file = f"<probe {next(_numbers)}>"
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    names = {"shader": shader, "Pixel": Pixel, "uint": uint, "vec4": vec4, "floatBitsToUint": floatBitsToUint}
    names |= {"function": function} | {f"thing{index}": thing for index, thing in enumerate(probe.classes)}
    exec(compile(text, file, "exec"), names)
    return names["probe"], probe.count, read


def on_gpu(function, rows):
    """`function(*row)` for each row. The arguments reach it at run time, so nothing is folded."""
    rows = [tuple(row) for row in rows]
    row_type = type_of(rows).element
    assert isinstance(row_type, TupleType)
    probe, height, read = probe_of(function, row_type.items)
    image = render(probe.bind(rows=rows), size=(len(rows), height), dtype="float32")[::-1].astype(np.uint32)
    return [read(np.ascontiguousarray(column)) for column in (image[..., 0] << 16 | image[..., 1]).T]


def agrees(got, expected, tolerance=1e-5):
    """Whether two values are the same: exactly, but for floats, which may be off by `tolerance * max(1, size)`."""
    if isinstance(got, float | complex) or isinstance(expected, float | complex):
        if got != got or expected != expected:
            return got != got and expected != expected
        return got == expected or (
            math.isfinite(abs(expected)) and abs(got - expected) <= tolerance * max(1, abs(expected))
        )
    if hasattr(expected, "__dataclass_fields__"):
        fields = expected.__dataclass_fields__
        return type(got) is type(expected) and all(
            agrees(getattr(got, f), getattr(expected, f), tolerance) for f in fields
        )
    if hasattr(expected, "__iter__") and not isinstance(expected, str):
        got, expected = list(got), list(expected)
        return len(got) == len(expected) and all(agrees(a, b, tolerance) for a, b in zip(got, expected))
    return got == expected


def assert_as_python(function, rows, tolerance=1e-5, oracle=None):
    """The GPU gives what CPython gives, or what `oracle` does."""
    rows = list(rows)
    for row, got in zip(rows, on_gpu(function, rows), strict=True):
        expected = (oracle or function)(*row)
        assert agrees(got, expected, tolerance), f"{function.__name__}{row}:\n{got} on the GPU, not\n{expected}"


def assert_valid(sources, folder):
    """glslangValidator accepts each `(stage, text)`, where the stage is "vert" or "frag"."""
    files = [folder / f"{index}.{stage}" for index, (stage, _) in enumerate(sources)]
    for file, (_, text) in zip(files, sources):
        file.write_text(text)
    assert files
    done = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def sources_of(program):
    """Every stage of a program and of its memory's passes."""
    plan = program.memory
    programs = [program, *(plan.step + plan.initialised_step + plan.prime if plan else ())]
    return [source for each in programs for source in (("vert", each.vertex.source), ("frag", each.fragment.source))]
