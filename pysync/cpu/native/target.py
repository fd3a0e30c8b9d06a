"""Describes this machine's CPU to LLVM."""

from __future__ import annotations

import contextlib
from functools import cache
from typing import Any

from llvmlite import binding


@cache
def _features() -> str:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    with contextlib.suppress(RuntimeError):  # some platforms cannot tell
        return str(binding.get_host_cpu_features().flatten())
    return ""


def target_machine() -> Any:
    """A new LLVM target machine for this CPU. It is not cached, since an execution engine takes ownership of one."""
    features = _features()
    target = binding.Target.from_triple(binding.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(
        binding.get_host_cpu_name(), features, opt=2, reloc=relocation, codemodel="jitdefault", jit=True
    )


def lane_count() -> int:
    """The number of SIMD lanes: at least two registers' worth, so that one hides the other's latency."""
    return 16 if "+avx512f" in _features() else 8
