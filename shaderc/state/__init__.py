"""Nodes on the GPU: how their memory lies in textures, and the passes that step it."""
