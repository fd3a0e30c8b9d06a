"""Nodes: from checked equations to machines. `pipeline` lists the passes in order."""

from pysync.flow.clocks import Clocks
from pysync.flow.imperative import thread_state
from pysync.flow.infer import clocks_of
from pysync.flow.nearby import NearbyCell
from pysync.flow.outputs import watchable
from pysync.flow.pipeline import check, compile_machine

__all__ = ["Clocks", "NearbyCell", "check", "clocks_of", "compile_machine", "thread_state", "watchable"]
