"""A function's source is found wherever Python lets it be written."""

import ast
import importlib
import os
import runpy
import subprocess
import sys

import pytest

import pysync as ps
from pysync import CompileError, fby, node
from pysync import fby as followed_by
from pysync.language.source import find_function

COUNTER = "from pysync import fby, node\n@node\ndef counter() -> int:\n    n = fby(0, n + 1)\n    return n\n"


def ticks(some_node, count=3):
    return list(some_node.run(ticks=count, engine="python"))


def test_names_resolve_by_object_not_by_spelling():
    def fby(a, b):
        return a + b

    @ps.node
    def main():
        n = followed_by(0, n + 1)
        m = ps.fby(10, m + 1)
        return fby(n, m)

    assert ticks(main) == [10, 12, 14]


def test_two_closures_from_one_factory():
    def counting_by(step):
        @node
        def counter():
            n = fby(0, n + step)
            return n

        return counter

    assert (ticks(counting_by(2)), ticks(counting_by(0.5))) == ([0, 2, 4], [0, 0.5, 1])


def test_inside_a_class_with_a_comment_at_column_zero(load):
    module = load("""
class Holder:
    @node
    def counter():
# at column 0
        n = fby(0,
  n + 1)
        return n
""")
    assert ticks(module.Holder.counter) == [0, 1, 2]


def test_lambdas_that_share_a_line_or_span_several(load):
    module = load("""
        double, square, adder = lambda x: x * 2, lambda x: x * x, lambda a: lambda b: a + b
        one, two = lambda: 1, lambda: 2
        add_five = adder(5)
        long = (lambda x:
            x
            - 1)

        @node
        def main(x: int):
            return double(x), square(x), add_five(x), long(x), one(), two()
    """)
    assert module.main.instance(engine="python").step(7) == (14, 49, 12, 6, 1, 2)


CONSTANT_LAMBDAS = [
    "lambda: 1, lambda: 1.0, lambda: True, lambda: 1",
    "lambda: 0.0, lambda: -0.0, lambda: 0, lambda: None",
    "lambda: (1, 2), lambda: (1, 2.0), lambda: 2 * 3, lambda: 'six'",
    "lambda x=0: 1, lambda: 2, lambda *, y=0: 3, lambda *z: 4",
    "(lambda: lambda: 1)(), (lambda k: lambda: k)(2), (lambda f=lambda: 3: f)(), lambda: 4",
    "(lambda k: lambda: 1 if True else k)(0), lambda: 2 if False else 3",
]


@pytest.mark.parametrize("line", CONSTANT_LAMBDAS)
def test_constant_lambdas_that_share_a_line(line, load):
    module = load(f"FUNCTIONS = {line}\n@node\ndef main(): return FUNCTIONS[0](), FUNCTIONS[1](), FUNCTIONS[-1]()")
    wanted = [function() for function in module.FUNCTIONS]
    assert repr(module.main.instance(engine="python").step()) == repr((*wanted[:2], wanted[-1]))
    found = [ast.unparse(find_function(function)[1]) for function in module.FUNCTIONS]
    assert repr([eval(text, {"k": 2})() for text in found]) == repr(wanted)


def test_lambdas_with_one_constant_are_told_apart_by_their_parameters(load):
    module = load("""
        f, g, h = lambda x=0: 1, lambda x: 1, lambda y: 1

        @node
        def main():
            return f(), g(x=0), h(y=0)
    """)
    assert module.main.instance(engine="python").step() == (1, 1, 1)


def test_without_columns_a_lambda_is_found_or_refused_but_never_mistaken(tmp_path):
    (tmp_path / "lambdas.py").write_text(
        "from pysync.language.source import find_function; from pysync import CompileError; import ast\n"
        "for f in lambda x: x + 1, lambda x: x + 2, lambda x: 3, (lambda k: lambda x: k)(4):\n"
        "    try: print(ast.unparse(find_function(f)[1].body))\n"
        "    except CompileError as error: print(error.diagnostic.title)\n"
    )
    command = [sys.executable, "-X", "no_debug_ranges", "-B", tmp_path / "lambdas.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["x + 1", "x + 2", "3", "the lambdas on this line cannot be told apart"], done


def test_postponed_annotations_see_the_enclosing_function(load):
    module = load(
        """
        from dataclasses import dataclass
        from typing import TYPE_CHECKING
        from pysync import node
        if TYPE_CHECKING:
            from collections.abc import Callable

        def make():
            @dataclass(frozen=True)
            class Inner:
                x: float

            @dataclass(frozen=True)
            class Outer:
                inner: Inner | None

            def apply(f: Callable[[float], float], x: float) -> float:
                return f(x)

            @node
            def main(outer: Outer) -> float:
                return apply(abs, outer.inner.x) if outer.inner else 0
            return main, Outer(Inner(-2))
        """,
        prelude="from __future__ import annotations",
    )
    main, value = module.make()
    assert main.instance(engine="python").step(value) == 2


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbf" + COUNTER.encode(),
        COUNTER.replace("\n", "\r\n").encode(),
        COUNTER.replace("    ", "\t").encode(),
        b"# coding: latin-1\n" + COUNTER.replace(" n", " \xe9").replace(" \xe9ode", " node").encode("latin-1"),
        ("\x0c\n# \u2028\n" + COUNTER).encode(),
    ],
    ids=["bom", "crlf", "tabs", "coding line", "form feed"],
)
def test_files_as_editors_save_them(data, tmp_path):
    (tmp_path / "saved.py").write_bytes(data)
    assert ticks(runpy.run_path(str(tmp_path / "saved.py"))["counter"]) == [0, 1, 2]


def test_the_text_that_ran_counts_not_the_text_on_disk(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "edited_later.py").write_text(COUNTER)
    module = importlib.import_module("edited_later")
    (tmp_path / "edited_later.py").write_text("\n" + COUNTER.replace("+ 1", "+ 5"))
    assert ticks(module.counter) == [0, 1, 2]
    assert ticks(importlib.reload(module).counter) == [0, 5, 10]


def test_ipython_cells(tmp_path):
    script = f"""
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for step in (1, 3):
    shell.run_cell(f"def step(): return {{step}}", store_history=True)
    shell.run_cell({COUNTER.replace("+ 1", "+ step()")!r}, store_history=True)
    shell.run_cell("print(counter.run(ticks=3, engine='python').tolist())", store_history=True)
"""
    environment = {**os.environ, "IPYTHONDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    assert done.stdout.splitlines() == ["[0, 1, 2]", "[0, 3, 6]"], done.stderr


def test_without_source_one_error_says_what_to_do():
    namespace = {}
    exec(COUNTER, namespace)
    with pytest.raises(CompileError, match=r"(?s)source of `counter` cannot be found.*put the function in a file"):
        namespace["counter"].instance(engine="python")
