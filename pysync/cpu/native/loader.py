"""Loads an object file into this process. This needs LLVM's linker, but not numba."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable
from functools import cache

from llvmlite import binding

from pysync.cpu.native.target import target_machine
from pysync.cpu.operations import C_MATH

EXPORT_PREFIX = "pysync_"
FOREIGN_PREFIX = "pysync_c_"
_PYTHON_API = (
    *("PyGILState_Ensure", "PyGILState_Release", "PyEval_SaveThread", "PyEval_RestoreThread"),
    *("PyLong_FromLongLong", "PyLong_AsVoidPtr", "PyBool_FromLong", "PyObject_CallOneArg", "Py_DecRef"),
    *("PyThread_acquire_lock_timed", "PyThread_release_lock"),
)
_METH_O = 8


class _MethodDefinition(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


_new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)


@cache
def _register_foreign_functions() -> None:
    on_windows = sys.platform == "win32"
    library = ctypes.CDLL("ucrtbase" if on_windows else None)
    functions = {name: library[name] for name in C_MATH} | {name: ctypes.pythonapi[name] for name in _PYTHON_API}
    functions["timespec_get"] = library["_timespec64_get" if on_windows else "timespec_get"]
    for name, function in functions.items():
        binding.add_symbol(FOREIGN_PREFIX + name, ctypes.cast(function, ctypes.c_void_p).value)


class MachineCode:
    """Loaded machine code. It is freed with the last reference to this object or to one of its functions."""

    def __init__(self, machine_code: bytes) -> None:
        binding.check_jit_execution()  # where the system forbids it, the code would crash the process
        machine = target_machine()
        _register_foreign_functions()
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        self._engine.add_object_file(binding.ObjectFileRef.from_data(machine_code))
        self._engine.finalize_object()

    def address_of(self, symbol: str) -> int:
        address: int = self._engine.get_function_address(symbol)
        if not address:
            raise LookupError(f"the machine code has no `{symbol}`")
        return address

    def entry(self) -> Callable[[int], bool]:
        """A program's `enter` as a built-in function, which costs a fraction of a call through ctypes."""
        definition = _MethodDefinition(b"enter", self.address_of(EXPORT_PREFIX + "enter"), _METH_O, None)
        function: Callable[[int], bool] = _new_function(ctypes.addressof(definition), (self, definition), None)
        return function
