"""Skips compiling a node or a shader again after a reload, if the edit has changed nothing that it depends on.

`CodeCache` compares fingerprints of the old and the new version. If they match, it relocates the old compiled code.
"""

from pysync.reuse.cache import CodeCache as CodeCache
