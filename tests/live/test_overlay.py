from dataclasses import dataclass
from enum import Enum

import pytest

from pysync import render, vec2
from pysync.errors import Diagnostic, Label, Span
from runtime.overlay.canvas import elided, width_of, wrapped
from runtime.overlay.panels import Panels
from runtime.overlay.rows import rows_of
from runtime.overlay.status import Status
from runtime.play.session import headless_session
from runtime.ticks import Tick
from tests.app.programs import TALLY, app_of

Mood = Enum("Mood", "CALM WILD")


@dataclass(frozen=True)
class Ship:
    at: vec2
    mood: Mood
    trail: list[int]


def test_the_inspector_shows_memory_as_a_tree():
    memory = {"pilot.fuel": 1 / 3, "ship": Ship(vec2(1, 2.5), Mood.WILD, [1000] * 9), "foes": [(7, {"age": 3})]}
    assert [("  " * row.depth + row.name, row.value) for row in rows_of(memory)] == [
        ("ship", "Ship"),
        ("  at", "(1, 2.5)"),
        ("  mood", "WILD"),
        ("  trail", "9 items"),
        *((f"    [{index}]", "1000") for index in range(5)),
        ("foes", "1 instance"),
        ("  [7]", ""),
        ("    age", "3"),
        ("pilot", ""),
        ("  fuel", "0.3333"),
    ]


def test_text_is_cut_or_wrapped_to_fit():
    text = "a few words and then " + "w" * 60
    lines = wrapped(text, 120, 14, 20)
    assert lines[0].startswith("a few words") and "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(map(width_of, [*lines, elided(text, 120)])) <= 120
    assert elided(text, 120).endswith("...")


@pytest.mark.parametrize("size", [(1, 1), (30, 500), (500, 30), (400, 300)])
def test_every_panel_is_drawn_at_any_size_with_any_text(file, size):
    session, panels = headless_session(app_of(file, TALLY), "python", size, 0), Panels()
    session.advance(Tick())
    panels.times.add(session.times, 1 / 60)
    odd = "\x1b[2J\t`θ\0 漢" + "x" * 5000
    label = Label(Span(odd, 10**6, 3000, 4000, odd), odd)
    status = Status(paused=True, busy_with=odd, error=Diagnostic(odd, (label,) * 9, odd, (odd, "")))
    status.open_panels = {"help", "inspector", "times"}
    picture = render(panels.frame(vec2(*size), session, status, 1 / 60), size=size)
    assert picture[..., 3].any() or size == (1, 1)
