"""Checks processes. Importing it gives the front end its rules for their forms."""

from pysync.process.check import node, operations  # noqa: F401
