"""Generates Python from a machine, using only numbers and one flat memory, so that numba compiles it quickly.

`entry` is the place to start. Each emitter extends the one before: `emitter`, `arithmetic`, `expressions`,
`statements`, and then `parallel_loops` or `lanes`. `loop_fission`, `tasks` and `parts` first rewrite a function's IR.
"""

from pysync.cpu.generate.entry import generate as generate
