"""Chronograms: the streams of a node, tick by tick."""

from pysync.trace.chronogram import Trace, record

__all__ = ["Trace", "record"]
