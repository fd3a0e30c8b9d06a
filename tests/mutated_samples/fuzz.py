"""A long run, by hand: `python -m tests.mutated_samples.fuzz FIRST COUNT [ENGINE]`."""

import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

from pysync.ir import verify
from tests.mutated_samples.judge import outcome_of

PATIENCE = {"python": 0.5, "native": 30}  # seconds of the processor


def main(first, count, engine="native"):
    verify.enable()
    outcomes = Counter()
    for seed in range(int(first), int(first) + int(count)):
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcomes[outcome_of(seed, Path(folder).resolve(), engine, PATIENCE[engine])] += 1
            except Exception as error:
                outcomes["FAULT"] += 1
                print(f"== seed {seed}", *traceback.format_exception(error, limit=-4), sep="\n", flush=True)
    print(dict(outcomes))
    return int("FAULT" in outcomes)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
