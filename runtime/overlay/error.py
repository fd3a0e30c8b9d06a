"""The error panel: the title, the user's line with the cause marked, and what the app does meanwhile."""

from __future__ import annotations

import dataclasses
import os

from pysync.errors import Diagnostic, Label
from pysync.values import vec2, vec4
from runtime.overlay.canvas import AMBER, BLUE, DIM, INK, LINE, MARGIN, PADDING, RED, Canvas, elided, width_of, wrapped

_MAX_WIDTH = 760.0
_TITLE_SIZE = 16
_MAX_LABELS = 4
_MAX_LINES = 4  # of any one paragraph; the terminal has the whole of it
_GUTTER = 48.0


def draw_error(canvas: Canvas, error: Diagnostic, consequence: str) -> float:
    """Draws the panel at the top of the window, and returns the y of its bottom."""
    width = min(canvas.width - 2 * MARGIN, _MAX_WIDTH)
    left = (canvas.width - width) / 2
    x, y, inner = left + PADDING, MARGIN + PADDING - 2, width - 2 * PADDING
    # The card's height is not known until its content is laid out, and it must be drawn first.
    content = Canvas(vec2(canvas.width, canvas.height))
    y = _paragraph(content, x, y, inner, error.title, RED, _TITLE_SIZE) + 2
    file = None
    for label in error.labels[:_MAX_LABELS]:
        if label.span.file != file:
            file = label.span.file
            content.text(x, y, elided(f"{os.path.basename(file)}, line {label.span.line}", inner), DIM)
            y += LINE + 4
        if label.span.text:
            y = _source_line(content, x, y, inner, label) + 4
    for note in error.notes[:_MAX_LABELS]:
        y = _paragraph(content, x, y, inner, note, DIM)
    if error.help:
        y = _paragraph(content, x, y + 2, inner, f"help: {error.help}", BLUE)
    y = _paragraph(content, x, y + 6, inner, consequence, AMBER, 13)
    canvas.panel(left, MARGIN, width, y + PADDING - 4 - MARGIN, edge=vec4(RED.rgb, 0.75))
    canvas.items += content.items
    return y + PADDING - 4


def _paragraph(canvas: Canvas, x: float, y: float, width: float, text: str, colour: vec4, size: int = 14) -> float:
    """Draws wrapped text, and returns the y below it. Text between backquotes is highlighted instead of quoted."""
    has_quotes, quotes = text.count("`") % 2 == 0, 0
    for line in wrapped(text, width, size, _MAX_LINES):
        left, parts = x, line.split("`") if has_quotes else [line]
        for index, part in enumerate(parts, quotes):
            left = canvas.text(left, y, part, INK if index % 2 else colour, size)
        quotes += len(parts) - 1
        y += LINE + size - 14
    return y


def _source_line(canvas: Canvas, x: float, y: float, width: float, label: Label) -> float:
    span, room = label.span, width - _GUTTER - 8
    span = dataclasses.replace(span, text=span.text.replace("\t", " "))
    before = span.text[: span.column].lstrip()[-200:]
    while before and width_of(before) > room * 0.6:
        before = "..." + before[max(8, len(before) // 4) :] if len(before) > 8 else ""
    before = elided(before, room)
    marked = elided(span.text[span.column : span.end_column], room - width_of(before))
    start, marked_width = x + _GUTTER + width_of(before), max(6.0, width_of(marked))
    height = LINE * (2 if label.text else 1) + 10
    canvas.inset(x, y, width, height, 5)
    canvas.box(start - 2, y + 5, marked_width + 4, LINE, vec4(RED.rgb, 0.28), 3)
    canvas.box(start - 2, y + 3 + LINE, marked_width + 4, 2, RED)
    canvas.text_right(x + _GUTTER - 14, y + 5, str(span.line), DIM)
    canvas.text(x + _GUTTER, y + 5, elided(before + marked + span.text[span.end_column :].rstrip(), room))
    if label.text:
        cause = elided(label.text, room, 13)
        canvas.text(min(start, x + width - 8 - width_of(cause, 13)), y + 7 + LINE, cause, RED, 13)
    return y + height
