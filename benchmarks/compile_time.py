"""How the time to check and compile a node grows with its equations: it should be near linear."""

from __future__ import annotations

import gc
import importlib.util
import itertools
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.harness import Report, duration
from pysync import flow
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.front.api import check_node

SMALL, LARGE = 100, 1_000
NEAR_LINEAR = 1.5 * LARGE / SMALL
_variants = itertools.count(1)


def filters(count: int, gain: float) -> list[str]:
    """A chain of low-pass filters, written last one first."""
    return [f"v{i} = {gain} * fby(0.0, v{i}) + {1 / (i + 9)} * v{i - 1}" for i in range(count, 0, -1)]


def blocks(count: int, gain: float) -> list[str]:
    """Branches, resets, clocks and automata, five equations to a group."""
    lines = []
    for i in range(5, count + 1, 5):
        lines += [
            f"c{i} = v{i - 5} > {gain / i}",
            f"with reset(c{i}):",
            f"    a{i} = merge(c{i}, {{True: fby(0.0, when(v{i - 5}, c{i})), False: {gain}}})",
            'match automaton("up"):',
            '    case "up":',
            f"        b{i} = fby(0.0, b{i}) + a{i} * {i}",
            f'        until(b{i} > 9, "down")',
            '    case "down":',
            f"        b{i} = 0.0",
            f'        unless(c{i}, "up")',
            f"v{i} = a{i} + b{i}",
        ]
    return lines


def measure(shape: Callable[[int, float], list[str]], count: int, folder: Path) -> dict[str, float]:
    """The CPU seconds of each stage, for a node that no cache has seen."""
    variant = next(_variants)
    body = "".join(f"    {line}\n" for line in shape(count, 0.9 - variant / 1000))
    path = folder / f"node_{variant}.py"
    path.write_text(f"from pysync import *\n@node\ndef main(v0: float):\n{body}    return v{count}\n")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    seconds: dict[str, float] = {}

    def timed(stage: str, work: Callable[[], Any]) -> Any:
        gc.collect()
        start = time.process_time()
        result = work()
        seconds[stage] = seconds.get(stage, 0.0) + time.process_time() - start
        return result

    checked = timed("check", lambda: check_node(module.main))
    timed("check", lambda: flow.check(checked))
    machine = timed("to a machine", lambda: flow.compile_machine(checked))
    program = timed("to Python", lambda: generate(machine))
    timed("numba", lambda: CompiledEngine(program, "native"))
    return seconds


def main() -> None:
    """Prints each stage's time at both sizes, and their ratio."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, PYSYNC_CACHE=folder):
        measure(filters, 5, Path(folder))  # loads the compiler and numba
        for shape in (filters, blocks):
            small, large = (measure(shape, count, Path(folder)) for count in (SMALL, LARGE))
            with Report(f"Compile time of {SMALL} and {LARGE:,} equations: {shape.__name__}") as report:
                for stage in small:
                    report.note(stage, f"{duration(small[stage])}, {duration(large[stage])}")
                    report.ratio(f"{stage}, large / small", large[stage] / small[stage], at_most=NEAR_LINEAR)
                report.ratio("in all, large / small", sum(large.values()) / sum(small.values()), at_most=NEAR_LINEAR)


if __name__ == "__main__":
    main()
