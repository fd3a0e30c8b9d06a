"""Runs a root process on several engines, which must agree."""

import contextlib
import io

from pysync import node, processes
from pysync.nodes.process_inspection import process_tree

INTERPRETED = ("python", "reference")
ALL = ("native", *INTERPRETED)


def system(root, limit=1_000_000):
    """A node that runs `root()` on an int."""

    @node
    def main(n: int):
        return processes(root(), n, limit=limit)

    return main


def run(root, ticks, engines=INTERPRETED):
    """The outputs of each tick, whose input is its number, and the words that are printed."""
    main, results = system(root), []
    for engine in engines:
        instance = main.instance(engine)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            outputs = [list(instance.step(n)) for n in range(ticks)]
        results.append((outputs, printed.getvalue().split(), process_tree(instance, most=999)))
    assert all(result == results[0] for result in results), results
    return results[0][:2]


def outputs(root, ticks, engines=INTERPRETED):
    return run(root, ticks, engines)[0]
