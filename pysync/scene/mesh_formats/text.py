"""Reads the text and the numbers of OBJ, STL and PLY files, allowing for the quirks of exporters and editors."""

from __future__ import annotations

import codecs
import math
import re

# Besides Python's own spellings, Windows' C library prints 1.#QNAN0, -1.#IND00, 1.#INF00 and -nan(ind).
_NOT_A_NUMBER = re.compile(r"[-+]?(1[.,]#(QNAN|SNAN|IND|INF)\w*|nan\(\w*\))", re.IGNORECASE)


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    # Only names and comments can be in another code page, and neither is used.
    return data.decode("utf-8-sig", "replace")


def plain_text(data: bytes) -> str:
    """Decodes a file in any usual encoding, with Unix line ends and without byte order marks or padding at the end."""
    text = _decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a\0 \t\n")


def without_comment(line: str) -> str:
    """The line up to its first `#`, unless that is part of a number such as `1.#INF`."""
    return _NOT_A_NUMBER.sub("nan", line).partition("#")[0] if "#" in line else line


def parse_numbers(words: list[str]) -> list[float]:
    """The words as floats. Raises `ValueError` if one is not a number."""
    try:
        return list(map(float, words))
    except ValueError:
        # Spaces separate the numbers, so a comma inside one is a decimal comma.
        return [math.nan if _NOT_A_NUMBER.match(word) else float(word.rstrip(",").replace(",", ".")) for word in words]
