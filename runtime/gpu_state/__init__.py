"""The memory of nodes that run on the GPU: stepping it, saving it, and carrying it across an edit."""

from runtime.gpu_state.memory import Checkpoint, GpuMemory, Host

__all__ = ["Checkpoint", "GpuMemory", "Host"]
