"""`pysync trace`, as a user runs it."""

import io
import tracemalloc
from pathlib import Path

import pytest

from runtime.cli import main
from tests.trace.test_formats import AWKWARD, echo

PROGRAM = """
from pysync import *

@node
def share(x: int, c: bool = True):
    print("sharing")
    total = fby(0, total) + x
    part = when(12 // x, c)
    return part

@node
def count():
    n = fby(0, n + 1)
    return n

@node
def echo(text: str):
    return text

@node
def halve(x: float):
    return x / 2
"""


@pytest.fixture
def trace(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("program.py").write_text(PROGRAM)

    def run(arguments, rows=None):
        if rows is not None:
            Path("in.csv").write_text(rows, encoding="utf-8")
        with pytest.raises(SystemExit) as stop:
            main(["trace", *arguments.split(), *(["--input", "in.csv"] if rows is not None else [])])
        return stop.value.code, *capsys.readouterr()

    return run


def test_inputs_outputs_and_watched_variables(trace):
    status, out, err = trace("program.py:share --format csv --watch total", "C;X\nTRUE;3\n\n0;4\n")
    assert (status, out, err) == (0, "tick,x,c,part,total\n0,3,True,4,3\n1,4,False,,7\n", "sharing\n" * 2)


def test_a_node_with_no_input_runs_for_some_ticks(trace):
    assert trace("program.py:count --ticks 3") == (0, "tick | 0  1  2\nn    | 0  1  2\n", "")
    assert trace("program.py:count --format csv")[1].endswith("\n19,19\n")


def test_standard_input(trace, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("x\n3\n5\n".encode("utf-16"))))
    assert trace("program.py:halve -i - --ticks 1")[1] == "tick |   0\nx    |   3\nout  | 1.5\n"


@pytest.mark.parametrize(("form", "spelling"), [("table", rb"Zo\xeb"), ("csv", "Zoë".encode())])
def test_an_ascii_terminal(trace, monkeypatch, form, spelling):
    monkeypatch.setattr("sys.stdout", stdout := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert trace(f"program.py:echo --format {form}", "text\nZoë\n")[0] == 0
    assert spelling in stdout.buffer.getvalue()


def test_a_fault_follows_the_ticks_before_it(trace):
    status, out, err = trace("program.py:share", "x\n6\n0\n")
    assert (status, out.splitlines()[-1]) == (1, "part |    2")
    assert "ZeroDivisionError" in err and "program.py:8" in err and "on tick 1" in err and "Traceback" not in err


def test_an_output_file_is_replaced_only_by_a_whole_run(trace):
    assert trace("program.py:share -o out.vcd", "x\n6\n")[0] == 0
    whole = Path("out.vcd").read_text()
    assert trace("program.py:share -o out.vcd", "x\n1\nmany\n")[0] == 1
    assert Path("out.vcd").read_text() == whole and whole.startswith("$version")


def test_csv_reads_back_as_it_was_written(trace):
    echo.trace(AWKWARD).save("first.csv")
    assert trace("program.py:echo -i first.csv -o second.csv")[0] == 0
    assert Path("second.csv").read_bytes() == Path("first.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("program.py", 2, "its nodes are share, count, echo, halve"),
        ("program.py:cont", 1, "did you mean `count`"),
        ("program.py:vec2", 1, "is not a node"),
        ("missing.py:count", 2, "missing.py"),
        ("program.py:share", 2, "needs a CSV file that gives x"),
        ("program.py:share -i missing.csv", 2, "there is no file missing.csv"),
        ("program.py:count -o program.py", 2, "would overwrite"),
        ("program.py:count -o no/such.svg", 1, f"cannot write {Path('no/such.svg')}"),
        ("program.py:count --watch m", 1, "has no variable `m`"),
    ],
)
def test_mistakes(trace, arguments, status, message):
    got, out, err = trace(arguments)
    assert (got, out) == (status, "") and message in err


@pytest.mark.parametrize("form", ["table", "csv", "vcd"])
def test_memory_does_not_grow_with_the_rows(trace, form):
    def peak(rows):
        Path("in.csv").write_text("x\n" + "".join(f"{row}.5\n" for row in range(rows)))
        tracemalloc.start()
        try:
            assert trace(f"program.py:halve -i in.csv --format {form} -o out")[0] == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    trace("program.py:halve", "x\n1\n")
    assert peak(6_000) - peak(1_000) < 5_000 * 24  # a float for each row would be more
