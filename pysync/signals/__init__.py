"""The standard nodes, written in pysync itself: edges, events, timers and motion. Each call has its own memory."""
