"""Checks processes. Importing it gives the front end its rules for their forms."""

from pysync.front.processes import node, operations  # noqa: F401
