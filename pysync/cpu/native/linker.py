"""Links a program's functions, from the cache or from numba, into one optimised object file."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from llvmlite import binding

from pysync.cpu.native import arithmetic, cache, instructions, lanes, support, threads
from pysync.cpu.native.loader import EXPORT_PREFIX, FOREIGN_PREFIX
from pysync.cpu.native.operation import Operation
from pysync.cpu.native.target import target_machine
from pysync.cpu.program import Unit

# The names that generated code uses. `cpu.operations` binds them for the `python` engine, and says what they do.
OPERATIONS: dict[str, Any] = {
    **arithmetic.ARITHMETIC,
    **{name: getattr(instructions, name) for name in ("fail", "require", "index", "copy", "clear", "raise_flag")},
    **{name: getattr(support, name) for name in ("allocate", "with_room", "mark", "release", "poll", "call_host")},
    **{operation.name: operation for operation in lanes.ON_LANES},
    "spread": threads.spread,
    "LANES": threads.LANES,
    "INF": math.inf,
    "NAN": math.nan,
}
_ROUTINES = {
    each.name: (each.function, each.signature)
    for module in (arithmetic, support, threads)
    for each in vars(module).values()
    if isinstance(each, Operation) and each.function
}
_WORD = re.compile(r"\w+")
# Lets C call a routine of two words. numba's convention adds a pointer for the result, and one for an exception.
_EXPORT = """
declare i32 @support_{name}(ptr, ptr, i64, i64)
define i64 @{prefix}{name}(i64 %first, i64 %second) nounwind {{
  %result = alloca i64
  %exception = alloca ptr
  call i32 @support_{name}(ptr %result, ptr %exception, i64 %first, i64 %second)
  %value = load i64, ptr %result
  ret i64 %value
}}
"""
_NEVER_INLINED = ("support_poll_now", "support_call_host", "support_new_arena", "support_run_chunk")


def build(units: Sequence[Unit], for_c: str, for_routines: Sequence[str] = ()) -> bytes:
    """An object file with the routines `for_c` and `for_routines`, and all that they call.

    C can call the first. The others keep numba's calling convention, for routines to call by address.
    """
    machine = target_machine()
    by_name = {unit.name: unit for unit in units}
    module = binding.parse_assembly(_EXPORT.format(name=for_c, prefix=EXPORT_PREFIX))
    kept = [f"support_{name}" for name in for_routines]
    names = dict.fromkeys([f"support_{for_c}", *kept])
    pending, parts = list(names), [module]
    while pending:
        parts.append(binding.parse_bitcode(_bitcode(pending.pop(), by_name)))
        for name in [function.name for function in parts[-1].functions]:
            if name not in names and (name in by_name or name in _ROUTINES):
                names[name] = None
                pending.append(name)
    for part in parts:
        part.triple, part.data_layout = machine.triple, str(machine.target_data)
    while len(parts) > 1:  # in pairs, since each link walks all of its target
        for target, source in zip(parts[::2], parts[1::2]):
            target.link_in(source)
        parts = parts[::2]
    for name in names:
        if name not in kept:
            module.get_function(name).linkage = "internal"
    _optimise(module, machine)
    for function in module.functions:
        # LLVM would end the process if it loaded code with an undefined symbol.
        if function.is_declaration and not _is_defined_elsewhere(function.name):
            raise LookupError(f"nothing defines `{function.name}`")
    return bytes(machine.emit_object(module))


def _is_defined_elsewhere(name: str) -> bool:
    return name.startswith(("llvm.", FOREIGN_PREFIX)) or binding.address_of_symbol(name) is not None


def _optimise(module: Any, machine: Any) -> None:
    tuning = binding.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = tuning.slp_vectorization = True
    builder = binding.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _bitcode(name: str, units: Mapping[str, Unit]) -> bytes:
    """The bitcode of one function. Its cache key covers the signatures of its callees, but not their bodies."""
    unit = units.get(name)
    called = [units[word] for word in dict.fromkeys(_WORD.findall(unit.text)) if word in units] if unit else []
    key = cache.key_of(name, unit, [(callee.name, callee.signature) for callee in called])
    bitcode = cache.read(key)
    if bitcode is None:
        from pysync.cpu.native.lowering import lower  # noqa: PLC0415 (imports numba)

        function, signature = (_function_of(unit, called), unit.signature) if unit else _ROUTINES[name]
        may_inline = unit.may_inline if unit else name not in _NEVER_INLINED
        module = binding.parse_assembly(lower(function, name, signature, may_inline))
        module.verify()
        bitcode = bytes(module.as_bitcode())
        cache.write(key, bitcode)
    return bitcode


def _function_of(unit: Unit, called: Sequence[Unit]) -> Any:
    namespace = {**OPERATIONS, **{callee.name: Operation(callee.name, callee.signature) for callee in called}}
    namespace["__name__"] = __name__
    exec(compile(unit.text, "<generated by pysync>", "exec"), namespace)
    return namespace[unit.name]
