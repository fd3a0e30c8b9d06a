"""Chooses every name in the GLSL. It keeps the user's spelling where GLSL allows, and resolves clashes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from shaderc.glsl.reserved import FAMILIES, PREFIXES, WORDS

_MAX_LENGTH = 64


def legal(wanted: str) -> str:
    """The nearest spelling that GLSL accepts."""
    name = "".join(map(_to_ascii, wanted))[:_MAX_LENGTH]
    name = re.sub("_+", "_", name).strip("_") or "unnamed"
    if name[0].isdigit() or f"{name}_".startswith(PREFIXES):
        name = f"my_{name}"
    return f"{name}_" if name in WORDS or re.fullmatch(FAMILIES, name) else name


def _to_ascii(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else "_"
    plain = unicodedata.normalize("NFKD", character)[0]
    if plain.isascii() and plain.isalnum():
        return plain
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return f"u{ord(character):04x}"


class Namer:
    """Hands out names that shadow nothing in scope. A local's name is free again when its scope ends."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._scopes: list[list[str]] = []
        self._clashes: Counter[str] = Counter()

    def fresh(self, wanted: str) -> str:
        """Reserves a name permanently."""
        name = base = legal(wanted)
        while name in self._taken:
            self._clashes[base] += 1
            name = f"{base.rstrip('_')}_{self._clashes[base] + 1}"
        self._taken.add(name)
        return name

    def local(self, wanted: str) -> str:
        """Reserves a name until the innermost scope ends."""
        name = self.fresh(wanted)
        self._scopes[-1].append(name)
        return name

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Opens the scope of a function or a block."""
        self._scopes.append([])
        clashes = self._clashes.copy()
        yield
        self._taken.difference_update(self._scopes.pop())
        self._clashes = clashes
