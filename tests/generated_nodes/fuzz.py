"""Compares the engines on many generated programs: `python -m tests.generated_nodes.fuzz COUNT [FIRST_SEED]`.

The seed picks the program's size, the order of its equations and the optimisations. The first failure of each kind
is printed; `--cut-down` makes it a small program first.
"""

import argparse
import collections
import gc
import os
import re
import tempfile
import time
import traceback
import warnings
from dataclasses import replace

from pysync import CompileWarning, PysyncError
from pysync.ir import verify
from tests.generated_nodes.compare import FAULT, Disagreement, check_once
from tests.generated_nodes.minimise import minimise
from tests.generated_nodes.programs import program_from_seed
from tests.generated_nodes.scope import EVERYTHING

SIZES = [3, 4, 4, 5, 6, 8, 14]


def kind_of(error):
    """What failures with one cause are likely to have in common."""
    if isinstance(error, Disagreement):
        return re.sub(r" with \[.*|: on tick.*", "", str(error))
    if isinstance(error, verify.InvalidIR):
        return re.sub(r", in `.*?`|\d+|\n.*", "", str(error))
    if isinstance(error, PysyncError):
        return re.sub(r"`.*?`|\d+", "_", error.diagnostic.title)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {place.name}"


def cut_down(source, error, *trial):
    """A smaller program that fails in the same way, and its error."""
    errors = [error]

    def still_fails(text):
        try:
            check_once(text, *trial)
        except Exception as again:
            if kind_of(again) == kind_of(error):
                errors.append(again)
                return True
        return False

    return minimise(source, still_fails), errors[-1]


def report(source, error):
    known = isinstance(error, Disagreement | PysyncError)
    print(source, error if known else "".join(traceback.format_exception(error, limit=-4)), sep="\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("--engine", choices=["python", "native"], default="python")
    parser.add_argument("--cut-down", action="store_true")
    options = parser.parse_args()
    for category in (CompileWarning, SyntaxWarning):
        warnings.simplefilter("ignore", category)
    verify.enable()
    gc.set_threshold(50_000, 3, 10)
    failures, counts = collections.Counter(), collections.Counter()
    for seed in range(options.first_seed, options.first_seed + options.count):
        program = program_from_seed(seed, replace(EVERYTHING, size=SIZES[seed % len(SIZES)]))
        source, trial = program.source(seed if seed % 2 else None), (program.inputs(20, seed), seed, options.engine)
        try:
            outcomes = check_once(source, *trial)
            counts.update(ticks=len(outcomes), faults=outcomes.count(FAULT), varying=int(len(set(outcomes)) > 2))
        except Exception as error:
            print(f"--- seed {seed}: {kind_of(error)}", flush=True)
            failures[kind_of(error)] += 1
            if failures[kind_of(error)] == 1:
                report(*(cut_down(source, error, *trial) if options.cut_down else (source, error)))
        counts.update(programs=1, lines=source.count("\n"))
        if counts["programs"] % 500 == 0 or counts["programs"] == options.count:
            print(f"{dict(counts)}, failures: {dict(failures)}, {time.process_time():.0f} s of CPU", flush=True)
    raise SystemExit(bool(failures))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["PYSYNC_CACHE"]:
        main()
