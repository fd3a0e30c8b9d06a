"""Keeps what was compiled across a reload, for each node and shader that the edit has not reached."""

from pysync.reuse.cache import CodeCache

__all__ = ["CodeCache"]
