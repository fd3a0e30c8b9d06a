"""Importing this gives the front end the forms of processes. Their rules are imported when one is first met."""

from __future__ import annotations

import ast
import functools
import importlib

from pysync.front.core.checker import FORMS, Checker
from pysync.ir.code import Expr
from pysync.process import __all__ as public_names
from pysync.process import forms


def _first_use(key: int, cx: Checker, syntax: ast.Call) -> Expr:
    importlib.import_module("pysync.front.processes")
    return FORMS[key](cx, syntax)


for _form in (breakpoint, *(getattr(forms, name) for name in public_names if name != "process")):
    FORMS.setdefault(id(_form), functools.partial(_first_use, id(_form)))
