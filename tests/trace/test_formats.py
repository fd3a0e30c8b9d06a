"""What each format shows, and that the user's text stays text in it."""

import csv
import io
import re
from dataclasses import dataclass
from xml.etree import ElementTree

import pytest

from pysync import PysyncError, automaton, fby, node, until, vec2, when
from pysync.trace import svg

T, F = True, False
ENGINES = ["python", "reference"]
AWKWARD = ["</text><script>&amp;", "$end\n#9", "=1+1", 'a,"b"', "\x1b[2J[red]x[/]", " ", "None", "θ漢\u202e\ufffe", ""]


@node
def lamp(press: bool):
    count = fby(0, count) + int(press)
    match mode := automaton("off"):
        case "off":
            level = 0.0
            until(press, "on")
        case "on":
            glow = fby(0.5, glow / 2)
            level = glow
            until(glow < 0.3, "off")
    presses = when(count, press)
    return level, presses


@node
def echo(text: str):
    return text


def lit(engine="python"):
    return lamp.trace([F, T, F, F, T], watch="mode, glow", engine=engine)


def saved(trace, tmp_path, suffix):
    trace.save(tmp_path / f"trace{suffix}")
    return (tmp_path / f"trace{suffix}").read_bytes().decode()


def texts_in(picture):
    return [element.text for element in ElementTree.fromstring(picture).iter() if element.text and not len(element)]


def values_in(dump):
    """For each variable of a VCD file, its value on each tick."""
    head, changes = dump.split("$enddefinitions $end")
    names = dict(re.findall(r"\$var \w+ \d+ (\S+) (\S+) \$end", head))
    columns, now, ticks = {name: [] for name in names.values()}, {}, 0
    words = iter(changes.split())
    for word in words:
        if word.startswith("#"):
            for code, value in now.items():
                columns[names[code]] += [value] * (int(word[1:]) - ticks)
            ticks = int(word[1:])
        elif word[0] in "brs":
            now[next(words)] = word[1:]
        elif not word.startswith("$"):
            now[word[1:]] = word[0]
    return columns


@pytest.mark.parametrize("engine", [*ENGINES, "native"])
def test_the_table_has_gaps_where_a_stream_is_absent(engine):
    assert str(lit(engine)).splitlines() == [
        "tick    |     0     1      2      3     4",
        "press   | False  True  False  False  True",
        "level   |     0     0    0.5   0.25     0",
        "presses |           1                   2",
        "mode    |   off   off     on     on   off",
        "glow    |                0.5   0.25",
    ]


def test_a_long_table_comes_in_pages(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    lines = str(lamp.trace([F] * 30)).splitlines()
    assert max(map(len, lines)) <= 40
    assert [int(n) for line in lines if line.startswith("tick") for n in line.split()[2:]] == list(range(30))


def test_csv(tmp_path):
    assert saved(lit(), tmp_path, ".csv").splitlines()[:4] == [
        "tick,press,level,presses,mode,glow",
        "0,False,0.0,,off,",
        "1,True,0.0,1,off,",
        "2,False,0.5,,on,0.5",
    ]


def test_vcd(tmp_path):
    assert values_in(saved(lit(), tmp_path, ".vcd")) == {
        "press": list("01001"),
        "level": ["0.0", "0.0", "0.5", "0.25", "0.0"],
        "presses": ["x", "1", "x", "x", "10"],
        "mode": ["off", "off", "on", "on", "off"],
        "glow": ["nan", "nan", "0.5", "0.25", "nan"],
        "glow_present": list("00110"),
    }


def test_a_notebook_shows_the_picture_with_a_line_for_each_stretch_of_presence(tmp_path):
    from IPython.core.formatters import DisplayFormatter

    picture = DisplayFormatter().format(lit())[0]["image/svg+xml"]
    assert picture == saved(lit(), tmp_path, ".svg")
    assert {"lamp", "press", "presses", "mode", "on", "0.25"} <= set(texts_in(picture))
    assert picture.count('fill="none"') == 5  # press, level, glow, and two for presses


def test_a_picture_takes_any_number_and_refuses_too_many_ticks(tmp_path):
    @node
    def same(x: float):
        return x

    picture = same.trace([1e308, -1e308, float("nan"), float("inf")])._repr_svg_()
    assert {"nan", "inf", "1e+308"} <= set(texts_in(picture))
    assert not re.search(r'="[^"]*(nan|inf)', picture)
    assert texts_in(same.trace([])._repr_svg_()) == ["same", "same", "x", "out"]
    with pytest.raises(PysyncError, match="at most 10,000 ticks"):
        same.trace([0.0] * (svg.MAX_TICKS + 1)).save(tmp_path / "long.svg")
    assert not list(tmp_path.iterdir())


def test_text_stays_text_in_the_table():
    lines = str(echo.trace(AWKWARD)).split("\n")
    assert all(line.isprintable() for line in lines)
    assert r"\x1b[2J[red]x[/]" in "".join(lines) and r"$end\n#9" in "".join(lines)


def test_text_stays_text_in_svg():
    picture = echo.trace(AWKWARD)._repr_svg_()
    tags = {element.tag.split("}")[1] for element in ElementTree.fromstring(picture).iter()}
    assert tags == {"svg", "title", "rect", "text", "path"}
    assert AWKWARD[0] in texts_in(picture)


def test_text_stays_text_in_vcd(tmp_path):
    escaped = values_in(saved(echo.trace(AWKWARD), tmp_path, ".vcd"))["text"]
    assert [text.encode().decode("unicode_escape").encode("latin-1").decode() for text in escaped] == AWKWARD


def test_text_is_never_a_formula_in_csv(tmp_path):
    rows = list(csv.reader(io.StringIO(saved(echo.trace(AWKWARD), tmp_path, ".csv"))))
    assert [len(row) for row in rows] == [3] * (len(AWKWARD) + 1)
    assert [row[1] for row in rows[3:5]] == ["'=1+1'", 'a,"b"']


def test_names_stay_names(tmp_path):
    @node
    def odd(θ: int, u03b8: int):
        return θ + u03b8

    odd.__name__ = "<b> $end\x1b"
    assert len(values_in(dump := saved(odd.trace([1], [2]), tmp_path, ".vcd"))) == 3
    assert re.search(r"\$scope module \w+ \$end\n\$scope", dump, re.ASCII)
    assert r"<b> $end\x1b" in texts_in(odd.trace([1], [2])._repr_svg_())


@dataclass(frozen=True)
class Ship:
    at: vec2
    lives: int


@pytest.mark.parametrize("engine", ENGINES)
def test_each_part_has_a_line_and_every_name_is_distinct(engine):
    @node
    def fly(c: bool, out: int = 3):
        ship = Ship(vec2(1, 2), out)
        return when(ship, c), out, [out], ship.at.x

    trace = fly.trace([T, F], watch=["ship", "out"], engine=engine)
    assert " ".join(trace.names) == (
        "c out out_[0].at.x out_[0].at.y out_[0].lives out_[1] out_[2] out_[3] ship.at.x ship.at.y ship.lives"
    )
    assert (trace["out_[0].at.y"], trace["out_[2]"], len(trace)) == ([2.0, None], [[3], [3]], 2)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lamp.trace(), TypeError, r"takes \(press\)"),
        (lambda: lamp.trace([T], [T]), TypeError, "too many positional"),
        (lambda: lamp.trace(True), TypeError, "say how long"),
        (lambda: lamp.trace([T], ticks=2), ValueError, "needs 2 values, but `press` has 1"),
        (lambda: lamp.trace([T, "no"]), PysyncError, "`press` of `lamp`, on tick 1"),
        (lambda: lamp.trace([T], watch="glo"), PysyncError, "did you mean `glow`"),
        (lambda: lamp.trace([T], engine="pyton"), ValueError, "did you mean `python`"),
        (lambda: lit().save("lamp.PNG"), PysyncError, "use `.svg`"),
        (lambda: lit()["levl"], KeyError, "did you mean `level`"),
    ],
)
def test_wrong_calls(call, error, message):
    with pytest.raises(error, match=message):
        call()
