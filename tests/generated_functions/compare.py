"""Runs a function everywhere. `python -m tests.generated_functions.compare FIRST LAST [ENGINE...]` tries many."""

import importlib.util
import sys
import tempfile
import traceback
from pathlib import Path

from pysync.ir import verify
from tests.cpu.compile_function import compile_function
from tests.generated_functions.functions import INPUTS, PRELUDE, function_from_seed
from tests.shaderc.gpu import agrees, on_gpu

ENGINES = ("python", "native", "gpu")
# Floats may differ from CPython's by this much, times their size if that is over 1. All else is exact.
TOLERANCE = {"python": 1e-12, "native": 1e-12, "gpu": 2e-4}


def batch(sources):
    """A module whose `everything` gives the results of `f0`, `f1` and so on."""
    calls = "".join(f"f{index}(a, b, x), " for index in range(len(sources)))
    return "\n".join([*sources, "def everything(a: int, b: int, x: float):", f"    return {calls}", ""])


def assert_agreement(function, engines=ENGINES):
    expected = [function(*row) for row in INPUTS]
    for engine in engines:
        if engine == "gpu":
            results = on_gpu(function, INPUTS)
        else:
            compiled = compile_function(function, engine=engine)
            results = [compiled(*row) for row in INPUTS]
        for row, got, wanted in zip(INPUTS, results, expected, strict=True):
            assert agrees(got, wanted, TOLERANCE[engine]), f"{engine} on {row}:\n{got}, not\n{wanted}"


def _failure(seeds, engines, folder):
    path = Path(folder, f"seeds_{seeds[0]}_{len(seeds)}.py")
    sources = [function_from_seed(seed, f"f{index}") for index, seed in enumerate(seeds)]
    path.write_text(f"{PRELUDE}\n{batch(sources)}", encoding="utf-8")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    try:
        assert_agreement(module.everything, engines)
    except Exception:
        return "".join(sources) + traceback.format_exc(limit=-2)
    return None


def main(first, last, engines):
    verify.enable()
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for start in range(first, last, 10):
            seeds = range(start, min(start + 10, last))
            for seed in seeds if _failure(seeds, engines, folder) else ():
                if failure := _failure([seed], engines, folder):
                    failures += 1
                    print(f"seed {seed}\n{failure}")
            print(f"{seeds[-1] + 1 - first} functions, {failures} failures", flush=True)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:] or ENGINES))
