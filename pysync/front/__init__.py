"""Python source to typed IR: finding it, resolving names, inferring types, and saying what is wrong."""
