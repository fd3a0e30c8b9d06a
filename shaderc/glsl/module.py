"""Collects the global declarations of one stage's source."""

from __future__ import annotations

import enum
from collections.abc import Callable, Hashable, Iterable

from pysync.errors import Span
from shaderc.glsl.names import Namer
from shaderc.glsl.text import SourceLine


class Section(enum.Enum):
    """The parts of a source, in order. Each may use what earlier ones declare."""

    STRUCTS = enum.auto()
    CONSTANTS = enum.auto()
    UNIFORMS = enum.auto()
    INTERFACE = enum.auto()
    HELPERS = enum.auto()
    FUNCTIONS = enum.auto()


_ONE_LINERS = (Section.CONSTANTS, Section.UNIFORMS, Section.INTERFACE)


class Module:
    """The declarations of one stage, each made once.

    `taken` lists names to avoid, such as the other stage's. `samplers` and `uniforms` list those declared so far.
    """

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.names = Namer(taken)
        self.samplers: list[str] = []
        self.uniforms: list[str] = []
        self._sections: dict[Section, list[list[SourceLine]]] = {section: [] for section in Section}
        self._declared: dict[Hashable, str] = {}

    def add(self, section: Section, lines: list[SourceLine] | str) -> None:
        """Appends a declaration to a section."""
        self._sections[section].append([SourceLine(lines)] if isinstance(lines, str) else lines)

    def name_for(self, key: Hashable, wanted: str) -> str:
        """The global name for `key`, chosen on first use. All the overloads of a function share one."""
        if key not in self._declared:
            self._declared[key] = self.names.fresh(wanted)
        return self._declared[key]

    def once(self, key: Hashable, section: Section, wanted: str, write: Callable[[str], list[SourceLine] | str]) -> str:
        """Declares `key` on first use, and returns its name. `write` makes the declaration from that name."""
        if key not in self._declared:
            self.add(section, write(self.name_for(key, wanted)))
        return self._declared[key]

    def overload(self, name: str, signature: Hashable, write: Callable[[], list[SourceLine]]) -> None:
        """Declares a helper function of this name and signature, unless it is already declared."""
        if (name, signature) not in self._declared:
            self._declared[name, signature] = name
            self.add(Section.HELPERS, write())

    def uniform(self, glsl_type: str, wanted: str, span: Span | None = None) -> str:
        """Declares a uniform, and returns its name."""
        name = self.names.fresh(wanted)
        self.add(Section.UNIFORMS, [SourceLine(f"uniform {glsl_type} {name};", span)])
        self.uniforms.append(name)
        if glsl_type in ("sampler2D", "usampler2D"):
            self.samplers.append(name)
        return name

    def lines(self) -> list[SourceLine]:
        """The whole source, with blank lines between the sections and between longer declarations."""
        out: list[SourceLine] = []
        for section, declarations in self._sections.items():
            for position, declaration in enumerate(declarations):
                if position == 0 or section not in _ONE_LINERS:
                    out.append(SourceLine(""))
                out += declaration
        return out
