"""The text and the numbers of OBJ, STL and PLY files, as exporters and editors write them."""

from __future__ import annotations

import math
import re

from pysync.scene.assets.files import decoded_text

# Besides Python's own spellings, Windows' C library prints 1.#QNAN0, -1.#IND00, 1.#INF00 and -nan(ind).
_NOT_A_NUMBER = re.compile(r"[-+]?(1[.,]#(QNAN|SNAN|IND|INF)\w*|nan\(\w*\))", re.IGNORECASE)


def plain_text(data: bytes) -> str:
    """The file with Unix line ends, and without the marks that editors leave at the start or the end."""
    text = decoded_text(data).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a\0 \t\n")


def without_comment(line: str) -> str:
    """The line up to a `#` that is no part of a number."""
    return _NOT_A_NUMBER.sub("nan", line).partition("#")[0] if "#" in line else line


def numbers_in(words: list[str]) -> list[float]:
    """The words as numbers. It raises `ValueError` if one is none."""
    try:
        return list(map(float, words))
    except ValueError:
        # Spaces separate the numbers, so a comma inside one is a decimal comma.
        return [math.nan if _NOT_A_NUMBER.match(word) else float(word.rstrip(",").replace(",", ".")) for word in words]
