"""The data behind textures, meshes and fonts: reading it from files and arrays, and holding it for the renderer."""
