"""The `reference` engine: an interpreter of the checked tree that shares no lowering pass with the compiler."""

from pysync.reference.engine import ReferenceEngine, evaluate

__all__ = ["ReferenceEngine", "evaluate"]
