"""Compiles dataflow: turns a checked node's equations into a machine. `pipeline` lists the passes in order."""

from pysync.flow.clocks.clock import Clocks
from pysync.flow.clocks.infer import clocks_of
from pysync.flow.imperative import thread_state
from pysync.flow.normalise.outputs import watchable
from pysync.flow.pipeline import check, compile_machine
from pysync.ir.machine import NearbyCell

__all__ = ["Clocks", "NearbyCell", "check", "clocks_of", "compile_machine", "thread_state", "watchable"]
