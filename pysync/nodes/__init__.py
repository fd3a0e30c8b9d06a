"""Nodes as plain Python uses them: the `node` decorator, instances, snapshots, and runs over whole sequences."""
