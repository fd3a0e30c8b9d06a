"""Compares the engines on many generated programs: `python -m tests.generated_nodes.fuzz COUNT [FIRST_SEED]`.

The first failure of each kind is printed, cut down to a small program.
"""

import argparse
import collections
import os
import re
import tempfile
import time
import traceback
import warnings

from pysync import CompileWarning, PysyncError
from pysync.front.source import provide_source
from tests.generated_nodes.compare import FAULT, SWITCHES, Disagreement, check_engines, check_program
from tests.generated_nodes.minimise import minimise
from tests.generated_nodes.programs import PRELUDE, program_from_seed
from tests.generated_nodes.scope import EVERYTHING, FOR_THE_GPU


def load_main(source):
    names, text = {"__name__": "generated"}, f"{PRELUDE}\n{source}"
    provide_source(names, "generated.py", text)
    exec(compile(text, "generated.py", "exec"), names)
    return names["main"]


def kind_of(error):
    """What failures with one cause are likely to have in common."""
    if isinstance(error, Disagreement):
        return re.sub(r" with \[.*|: on tick.*", "", str(error))
    if isinstance(error, PysyncError):
        return re.sub(r"`.*?`|\d+", "_", error.diagnostic.title)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {place.name}"


def failure(check, *arguments):
    try:
        check(*arguments)
    except Exception as error:
        return error
    return None


def report(program, seed, error, engine, cut_down):
    def check(source):
        check_engines(load_main(source), program.inputs(seed=seed), seed, engine)

    def still_fails(source):
        again = failure(check, source)
        return again is not None and kind_of(again) == kind_of(error)

    source = program.source()
    if not still_fails(source):
        source = program.source(shuffle=seed)
    elif cut_down:
        source = minimise(source, still_fails)
        error = failure(check, source)
    known = isinstance(error, Disagreement | PysyncError)
    print(f"--- seed {seed}\n{source}\n{error if known else ''.join(traceback.format_exception(error, limit=-4))}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("--native", action="store_true", help="compare numba too, which is far slower")
    parser.add_argument("--gpu-subset", action="store_true", help="only what a shader can run")
    parser.add_argument("--whole", action="store_true", help="do not cut failures down")
    options = parser.parse_args()
    for category in (CompileWarning, SyntaxWarning):
        warnings.simplefilter("ignore", category)
    failures, counts = collections.Counter(), collections.Counter()
    for seed in range(options.first_seed, options.first_seed + options.count):
        program = program_from_seed(seed, FOR_THE_GPU if options.gpu_subset else EVERYTHING)
        try:
            if options.native:
                outcomes = check_engines(
                    load_main(program.source()), program.inputs(seed=seed), seed, "native", [SWITCHES]
                )
            else:
                outcomes = check_program(program, load_main, seed)
            counts.update(ticks=len(outcomes), faults=outcomes.count(FAULT), varying=len(set(outcomes)) > 2)
        except Exception as error:
            failures[kind_of(error)] += 1
            if failures[kind_of(error)] == 1:
                report(program, seed, error, "native" if options.native else "python", not options.whole)
        counts.update(programs=1, lines=program.source().count("\n"))
        if counts["programs"] % 500 == 0 or counts["programs"] == options.count:
            print(f"{dict(counts)}, failures: {dict(failures)}, {time.process_time():.0f} s of CPU", flush=True)
    raise SystemExit(bool(failures))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["PYSYNC_CACHE"]:
        main()
