"""A reader for each format of mesh file, and the steps that they share. Each turns bytes into `Triangles`."""
