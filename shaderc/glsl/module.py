"""One stage's source as it grows: global declarations, each made once, in sections."""

from __future__ import annotations

import enum
from collections.abc import Callable, Hashable, Iterable

from pysync.errors import Span
from shaderc.glsl.names import Namer
from shaderc.glsl.text import Line


class Section(enum.Enum):
    """The parts of a source, in order. Each may use those before it."""

    STRUCTS = enum.auto()
    CONSTANTS = enum.auto()
    UNIFORMS = enum.auto()
    INTERFACE = enum.auto()
    HELPERS = enum.auto()
    FUNCTIONS = enum.auto()


_ONE_LINERS = (Section.CONSTANTS, Section.UNIFORMS, Section.INTERFACE)


class Module:
    """`taken` are names that the other stage has fixed. `samplers` and `uniforms` list what has been declared."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.names = Namer(taken)
        self.samplers: list[str] = []
        self.uniforms: list[str] = []
        self._sections: dict[Section, list[list[Line]]] = {section: [] for section in Section}
        self._declared: dict[Hashable, str] = {}

    def add(self, section: Section, lines: list[Line] | str) -> None:
        """Adds a declaration after all those of its section so far."""
        self._sections[section].append([Line(lines)] if isinstance(lines, str) else lines)

    def name_for(self, key: Hashable, wanted: str) -> str:
        """The one global name of `key`, which overloads share."""
        if key not in self._declared:
            self._declared[key] = self.names.fresh(wanted)
        return self._declared[key]

    def once(self, key: Hashable, section: Section, wanted: str, write: Callable[[str], list[Line] | str]) -> str:
        """The name of `key`. The first time, `write` is given that name and gives the declaration."""
        if key not in self._declared:
            self.add(section, write(self.name_for(key, wanted)))
        return self._declared[key]

    def overload(self, name: str, signature: Hashable, write: Callable[[], list[Line]]) -> None:
        """Declares a helper of this name and signature, unless it is there."""
        if (name, signature) not in self._declared:
            self._declared[name, signature] = name
            self.add(Section.HELPERS, write())

    def uniform(self, glsl_type: str, wanted: str, span: Span | None = None) -> str:
        """Declares a uniform."""
        name = self.names.fresh(wanted)
        self.add(Section.UNIFORMS, [Line(f"uniform {glsl_type} {name};", span)])
        self.uniforms.append(name)
        if glsl_type in ("sampler2D", "usampler2D"):
            self.samplers.append(name)
        return name

    def lines(self) -> list[Line]:
        """Everything, with a blank line before each paragraph."""
        out: list[Line] = []
        for section, declarations in self._sections.items():
            for position, declaration in enumerate(declarations):
                if position == 0 or section not in _ONE_LINERS:
                    out.append(Line(""))
                out += declaration
        return out
