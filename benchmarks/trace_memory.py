"""Peak memory of `pysync trace` on a million rows of CSV, against ten thousand."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Report, duration

PROGRAM = """
from pysync import initially, last, node, when

@node
def low_pass(on: bool, x: float):
    level = initially(0.0)
    level = 0.9 * last(level) + 0.1 * x
    sampled = when(level, on)
    return level, sampled
"""
FEW, MANY = 10_000, 1_000_000
GOAL = 1.1


def write_input(path: Path, rows: int) -> None:
    """A file as a spreadsheet in Germany might save it."""
    with path.open("w", encoding="utf-16") as file:
        file.write("On;X\n")
        file.writelines(f"{'TRUE' if row % 3 else 'FALSE'};{row % 977},25\n" for row in range(rows))


def measure(folder: Path, rows: int, form: str) -> tuple[float, float]:
    """The peak resident megabytes and the CPU seconds of one run."""
    options = ["--input", f"{folder}/{rows}.csv", "--format", form, "--output", f"{folder}/out"]
    command = [sys.executable, "-m", "pysync", "trace", f"{folder}/low_pass.py", *options]
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ), 0)
    if status:
        raise SystemExit("the trace failed")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), usage.ru_utime + usage.ru_stime


def main() -> None:
    """Prints both peaks for each format that streams, and their ratio."""
    with tempfile.TemporaryDirectory() as name, Report(f"pysync trace on {FEW:,} and {MANY:,} rows") as report:
        folder = Path(name)
        (folder / "low_pass.py").write_text(PROGRAM)
        for rows in (FEW, MANY):
            write_input(folder / f"{rows}.csv", rows)
        for form in ("table", "csv", "vcd"):
            (few, _), (many, seconds) = measure(folder, FEW, form), measure(folder, MANY, form)
            report.note(form, f"{few:.1f} MB, {many:.1f} MB; {duration(seconds / MANY)} a row")
            report.ratio(f"{form}, peak memory, many / few", many / few, at_most=GOAL)


if __name__ == "__main__":
    main()
