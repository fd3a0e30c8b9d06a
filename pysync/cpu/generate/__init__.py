"""From a machine to a Python module that uses only numbers and one flat memory, so that numba compiles it quickly."""

from pysync.cpu.generate.entry import generate

__all__ = ["generate"]
