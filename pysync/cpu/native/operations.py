"""The names that generated code uses, as the `native` engine binds them."""

from __future__ import annotations

import math
from typing import Any

from pysync.cpu.native import instructions, support, threads
from pysync.cpu.native.arithmetic import ARITHMETIC
from pysync.cpu.native.lanes import ON_LANES

OPERATIONS: dict[str, Any] = {
    **ARITHMETIC,
    **{name: getattr(instructions, name) for name in ("fail", "require", "index", "copy", "clear", "raise_flag")},
    **{name: getattr(support, name) for name in ("allocate", "with_room", "mark", "release", "poll", "call_host")},
    **{operation.name: operation for operation in ON_LANES},
    "spread": threads.spread,
    "LANES": threads.LANES,
    "INF": math.inf,
    "NAN": math.nan,
}
