"""Traces: the values of a node's inputs and outputs on each tick, for `Node.trace` and `pysync trace`.

`probe.py` runs the node, `csv_reader.py` reads its inputs from a file, and `formats.py` lists the writers.
"""

from pysync.trace.chronogram import Trace, record

__all__ = ["Trace", "record"]
