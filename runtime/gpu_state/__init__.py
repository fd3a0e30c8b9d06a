"""The memory of nodes that run on the GPU: stepping it, saving it, and carrying it across an edit."""

from runtime.gpu_state.memory import GpuMemory, Host, SavedMemories

__all__ = ["GpuMemory", "Host", "SavedMemories"]
