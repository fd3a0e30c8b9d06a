"""The `python` and `native` engines. `generate` writes a node as Python, `native` compiles that, `compiled` runs it."""
