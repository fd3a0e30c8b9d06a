"""The disk cache of compiled code. An entry is named by a digest of all that it depends on, so it cannot go stale.

A problem with the folder or with an entry is never an error: the code is compiled again.
"""

from __future__ import annotations

import contextlib
import hashlib
import importlib.util
import os
import platform
import sys
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

MAX_BYTES = 256 << 20
_ENTRY_SUFFIX, _DRAFT_SUFFIX = ".pysync", ".pysync-part"
_CHECKSUM_SIZE = hashlib.sha256().digest_size


def folder() -> Path:
    return Path(os.environ.get("PYSYNC_CACHE") or platformdirs.user_cache_dir("pysync"))


def key_of(*parts: object) -> str:
    """The name of the entry for these inputs, when they are compiled on this machine."""
    return hashlib.sha256(_toolchain() + repr(parts).encode()).hexdigest()[:40]


@cache
def _toolchain() -> bytes:
    """A digest of the versions of Python, numba and LLVM, the CPU, and this folder's source. It imports no numba."""
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), here.parent / "header.py"]
    for package in ("numba", "llvmlite"):
        spec = importlib.util.find_spec(package)
        files += [Path(spec.origin).with_name("_version.py")] if spec and spec.origin else []
    digest = hashlib.sha256(f"{sys.platform} {sys.version_info[:2]} {platform.machine()} {_processor()}".encode())
    for file in files:
        digest.update(file.read_bytes())
    return digest.digest()


def _processor() -> str:
    with contextlib.suppress(OSError), open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
        for line in lines:
            if line.startswith(("flags", "Features")):
                return line
    from llvmlite import binding  # noqa: PLC0415 (keeps llvmlite out of `import pysync`)

    return str(binding.get_host_cpu_name())


def read(key: str) -> bytes | None:
    """The entry's content, or None if it is missing or damaged."""
    path = folder() / (key + _ENTRY_SUFFIX)
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    if stored[:_CHECKSUM_SIZE] != _checksum(key, stored[_CHECKSUM_SIZE:]):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)  # marks it as recently used, for `trim`
    return stored[_CHECKSUM_SIZE:]


def write(key: str, content: bytes) -> None:
    """Stores an entry atomically, so that no other process sees half of it."""
    with contextlib.suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(_DRAFT_SUFFIX, dir=folder())
        try:
            with open(handle, "wb") as file:
                file.write(_checksum(key, content) + content)
            os.replace(draft, folder() / (key + _ENTRY_SUFFIX))
        except BaseException:
            os.unlink(draft)
            raise


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def trim() -> None:
    """Removes the entries that were used longest ago, until the rest fit. It touches no other file."""
    entries = []
    with contextlib.suppress(OSError), os.scandir(folder()) as listing:
        for entry in listing:
            with contextlib.suppress(OSError):
                if entry.name.endswith((_ENTRY_SUFFIX, _DRAFT_SUFFIX)):
                    entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > MAX_BYTES:
            with contextlib.suppress(OSError):
                os.unlink(path)
