"""Reads and holds the data behind textures, meshes and fonts."""
