"""Optimisations on imperative code, each of which can be switched off. `passes` lists them in order."""

from pysync.optimise.inline import inline_calls
from pysync.optimise.options import Options
from pysync.optimise.passes import optimise

__all__ = ["Options", "inline_calls", "optimise"]
