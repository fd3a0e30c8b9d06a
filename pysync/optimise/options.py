"""Which optimisations run."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Options:
    """A switch for each optimisation. None of them changes a result, so tests compare on with off."""

    fuse: bool = True  # equations that run on the same ticks share one `if`
    inline: bool = True  # a call of a tiny function or node becomes its body
    fold: bool = True  # constants are computed, and copies are propagated
    share_delays: bool = True  # equal delays share one cell
    dead_code: bool = True  # what nothing reads, and that cannot raise or print, is dropped
    threads: bool = True  # independent rounds and heavy instances may run on all cores
    lanes: bool = True  # several rounds of a loop may be computed at once, with SIMD
