import importlib.util
import itertools
import os
import shutil
import signal
import sys
import tempfile
import textwrap

import pytest

from pysync.ir import verify

PRELUDE = "from pysync import *; import math; from dataclasses import dataclass, replace; from enum import Enum"
_numbers = itertools.count()


def pytest_configure(config):
    # One cold cache for the whole run, shared with workers and child processes.
    if "PYSYNC_CACHE" not in os.environ:
        folder = os.environ["PYSYNC_CACHE"] = tempfile.mkdtemp(prefix="pysync-cache-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
    verify.enable()
    # A shell starts a background job with Ctrl-C ignored, and the tests that press it would then never end.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Imports source text as a real file. The imports take line 1, where a triple-quoted text is blank."""
    folder = tmp_path_factory.mktemp("programs")

    def load_source(text, prelude=PRELUDE):
        name = f"program_{next(_numbers)}"
        path = folder / f"{name}.py"
        path.write_text(prelude + "\n" + textwrap.dedent(text).removeprefix("\n"), encoding="utf-8")
        spec = importlib.util.spec_from_file_location(name, path)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    return load_source
