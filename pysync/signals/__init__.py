"""The standard nodes, written in pysync itself: edges, events, timers and motion."""

from pysync.signals.edges import changed, falling, rising
from pysync.signals.events import dispatch, first_of, fold, hold, keep, on_change, sample
from pysync.signals.motion import derivative, integral, smooth, spring, tween
from pysync.signals.timers import after, every, random

__all__ = [
    "after",
    "changed",
    "derivative",
    "dispatch",
    "every",
    "falling",
    "first_of",
    "fold",
    "hold",
    "integral",
    "keep",
    "on_change",
    "random",
    "rising",
    "sample",
    "smooth",
    "spring",
    "tween",
]
