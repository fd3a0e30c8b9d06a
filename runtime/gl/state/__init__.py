"""Runs the nodes that live on the GPU: steps their memory, saves it, and carries it across an edit.

Start at `memory.py`. `shaderc/state` compiles the passes, and its `layout.py` defines *plane*, *cell* and *leaf*.
"""
