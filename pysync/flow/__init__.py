"""Nodes: from checked equations to machines. `pipeline` lists the passes in order."""

from pysync.flow.clocks.clock import Clocks
from pysync.flow.clocks.infer import clocks_of
from pysync.flow.imperative import thread_state
from pysync.flow.normalise.nearby import NearbyCell
from pysync.flow.normalise.outputs import watchable
from pysync.flow.pipeline import check, compile_machine

__all__ = ["Clocks", "NearbyCell", "check", "clocks_of", "compile_machine", "thread_state", "watchable"]
