import os
import pickle
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from llvmlite import binding

from pysync import CompileError
from pysync.cpu.native import cache, job, lowering
from pysync.nodes import runtime_support
from tests.cpu.nodes import counter

SOURCE = """
def heavy(x):
    for i in range(3):
        x = x * 3 + i if x < 50 else x - 7 * i
        x = x + 1 if x % 2 else x - 1 + abs(x) * i + min(x, i) * max(x, 2) + (x ^ i) + (x & 5)
    return x

@node
def main(x: int) -> int:
    return heavy(x) + 1000
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A cache with one small program in it, and nothing loaded."""
    monkeypatch.setenv("PYSYNC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(job, "_loaded", {})
    assert afresh(counter).step(2) == 2
    return tmp_path / "cache"


@pytest.fixture
def lowered(monkeypatch):
    """The names of the generated functions that numba is given."""
    names, lower = [], lowering.lower

    def noting(function, name, *rest):
        names.extend([name] * name.startswith("do_"))
        return lower(function, name, *rest)

    monkeypatch.setattr(lowering, "lower", noting)
    return names


def afresh(node):
    job._loaded.clear()
    return node.instance()


def test_only_the_functions_that_changed_are_compiled(folder, load, lowered):
    before = afresh(load(SOURCE).main).step(1)
    assert "do_heavy" in lowered
    lowered.clear()
    assert afresh(load("\n\n# a remark" + SOURCE).main).step(1) == before
    assert lowered == []
    assert afresh(load(SOURCE.replace("1000", "2000")).main).step(1) == before + 1000
    assert lowered == ["do_main"]


def test_a_moved_line_is_named_by_cached_code(load):
    source = "\n@node\ndef main(x: int) -> int:\n    return 1 // x\n"
    for padding in (0, 5):
        with pytest.raises(ZeroDivisionError, match=rf"\.py:{4 + padding}:"):
            load("\n" * padding + source).main.instance().step(0)


def test_closures_and_constants_are_part_of_the_key(load):
    source = """
    def scaler(factor, table):
        @node
        def scaled(x: int) -> int:
            return factor * table[x]
        return scaled
    """
    scaler = load(source).scaler
    assert [scaler(*args).instance().step(1) for args in [(2, [1, 2]), (3, [1, 2]), (3, [1, 5])]] == [4, 6, 15]


def test_a_new_process_sees_an_edited_helper_and_needs_no_numba_for_the_old_one(tmp_path, run_script):
    script = """
    import sys
    import helper
    from pysync import node

    @node
    def main(n: int) -> float:
        return sum([helper.scaled(i) for i in range(n)])

    print(main.instance().step(4), "numba" in sys.modules)
    """
    outputs = []
    for factor in (0.25, 0.75, 0.25):
        (tmp_path / "helper.py").write_text(f"FACTOR = {factor}\ndef scaled(x):\n    return x * FACTOR\n")
        outputs.append(run_script(script).split())
    assert [value for value, _ in outputs] == ["1.5", "4.5", "1.5"]
    assert outputs[-1][1] == "False"


def test_generated_code_does_not_depend_on_the_hash_seed(tmp_path, run_script):
    script = """
    import importlib, pathlib
    from pysync.nodes import runtime_support
    from tests.cpu import generated

    sources = [generated.comprehension(1), generated.comprehension(2), generated.heavy_parts(4), generated.chain(150)]
    for number, source in enumerate(sources):
        pathlib.Path(__file__).with_name(f"case{number}.py").write_text("from pysync import *\\n" + source)
        importlib.invalidate_caches()
        print(runtime_support.fingerprint(importlib.import_module(f"case{number}").main.instance("python")))
    """
    first, second = (run_script(script, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second and len(set(first.split())) == 4


@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: data[:-9] + b"\xff" * 9]
)
def test_damaged_entries_are_compiled_again(folder, lowered, damage):
    for entry in folder.iterdir():
        entry.write_bytes(damage(entry.read_bytes()))
    lowered.clear()
    assert afresh(counter).step(3) == 3
    assert "do_counter" in lowered and runtime_support.compile_job(counter.instance("python")).cached


def test_a_cache_that_cannot_be_written_is_still_read(folder, lowered, load, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    # Modes would not stop a test that runs as root.
    monkeypatch.setattr("tempfile.mkstemp", refuse)
    monkeypatch.setattr(cache.os, "utime", refuse)
    lowered.clear()
    assert (afresh(counter).step(3), lowered) == (3, [])
    program = load(SOURCE)
    assert afresh(program.main).step(1) == program.heavy(1) + 1000


def test_a_file_in_place_of_the_folder_costs_only_time(folder):
    shutil.rmtree(folder)
    folder.write_text("mine")
    assert (afresh(counter).step(3), folder.read_text()) == (3, "mine")


def test_writers_that_share_a_cache_never_show_half_an_entry(folder):
    contents = [bytes([n]) * 100_000 for n in range(4)]

    def write_and_read(content):
        cache.write("shared", content)
        return cache.read("shared")

    with ThreadPoolExecutor(4) as pool:
        found = set(pool.map(write_and_read, contents * 25))
    if sys.platform == "win32":  # it refuses to open a file that is being replaced, which counts as a miss
        found.discard(None)
    assert found and found <= set(contents)
    assert not list(folder.glob("*-part"))


def test_the_oldest_entries_go_and_other_files_stay(folder, monkeypatch):
    shutil.rmtree(folder)
    for age in range(5):
        cache.write(f"entry{age}", bytes(1000))
        os.utime(folder / f"entry{age}.pysync", (1000 - age, 1000 - age))
    (folder / "notes.txt").write_bytes(bytes(9000))
    cache.read("entry4")
    monkeypatch.setattr(cache, "MAX_BYTES", 3500)
    cache.trim()
    assert sorted(Path(name).stem for name in os.listdir(folder)) == ["entry0", "entry1", "entry4", "notes"]


def test_a_job_is_only_text(folder, load):
    m = load(SOURCE).main.instance("python")
    assert not runtime_support.compile_job(m).cached
    pickle.loads(pickle.dumps(runtime_support.compile_job(m))).run()
    assert runtime_support.compile_job(m).cached and runtime_support.compile_job(m).loaded


def test_a_system_that_forbids_executable_memory_gets_an_error(load, monkeypatch):
    def refuse():
        raise OSError(13, "cannot allocate executable memory")

    monkeypatch.setattr(binding, "check_jit_execution", refuse)
    with pytest.raises(CompileError, match="cannot allocate executable memory"):
        load("@node\ndef main(x: int):\n    return x + 90210").main.instance()
