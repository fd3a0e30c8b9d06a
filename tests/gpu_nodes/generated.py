"""Generated nodes, per pixel. `python -m tests.gpu_nodes.generated FIRST LAST` tries many."""

import sys
import traceback

from pysync import CompileError
from tests.generated_nodes.programs import load_main, program_from_seed
from tests.generated_nodes.scope import FOR_THE_GPU
from tests.gpu_nodes.screen import assert_traces_as_on_cpu


def check(program):
    """Compares five pixels with the reference engine. Gives False if the node remembers too much to be tried."""
    try:
        assert_traces_as_on_cpu(load_main(program.source()), [program.inputs(seed=seed) for seed in range(5)])
    except CompileError as error:
        if "an instance on the GPU may have" not in str(error):
            raise
        return False
    return True


def main(first, last):
    compared = failures = 0
    for seed in range(first, last):
        try:
            compared += check(program_from_seed(seed, FOR_THE_GPU))
        except Exception:
            failures += 1
            print(f"seed {seed}\n{traceback.format_exc(limit=-2)}", flush=True)
    print(f"{last - first} nodes, {compared} agree, {failures} failures")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
