"""The layout of an instance's memory, as far as both generated code and its Python driver need it.

The memory is one array of words. In order, it holds this header, the constants, the main context and one for each
thread, the state and its backup, one row of inputs and one of output, and the heap.
"""

# Word 0 stays zero: it is the capacity of the empty list.
TICKS = 1  # how many ticks to run
INPUTS = 2  # the address of their rows of inputs
OUTPUTS = 3
STATE = 4
BACKUP_SIZE = 5  # how many words of the state to save, just after it, and to put back on a failure
CONTEXT = 6
CONTEXT_SIZE = 7
CALLBACKS = 8  # a pointer to the instance's `Callbacks`
LAST_POLL = 9  # when signal handlers last had a chance to run
POOL = 10  # a pointer to the words of the thread pool
RUN_PARALLEL = 11  # a pointer to the routine that runs a loop on the pool
THREADS = 12  # how many threads may work on one loop
PARALLEL_THRESHOLD = 13  # nanoseconds of work from which a loop uses them
RELEASES_GIL = 14
HEADER_SIZE = 16

# Offsets in a context, which is one thread's own words. Below it lie frames, and each parallel loop's shared words.
TOP = 0  # the first free word of the thread's arena, which is the part of the heap that it allocates from
LIMIT = 1  # the arena's end
FLOOR = 2  # the arena's start
PARENT = 3  # the address of the main context, or 0 in the main context itself
SITE = 4  # what failed: a key of `Program.sites`, or one of the reasons below
LEFT = 5  # LEFT and RIGHT are the operands that it failed on
RIGHT = 6
FUEL = 7  # iterations left until the next poll
IS_CALLER = 8  # whether this is the thread that Python called
ITERATION = 9  # the first iteration of the thread's chunk; in the main context, that of the earliest chunk that failed
PARALLEL_TIME = 10  # nanoseconds spent in loops that could keep all threads busy
SCRATCH = 16  # values on their way to or from a function, or to `print`

# Offsets in a parallel loop's shared words.
ITERATION_TIME = 0  # nanoseconds for an iteration when the loop last ran, as a float
PREFERS_INNER = 1  # whether the loops inside this one would make better use of the threads
CAPTURED = 2  # the variables that the loop's body reads

# Reasons for failing.
HEAP_FULL = -1  # LEFT is the top that was wanted, and RIGHT the site
ABANDONED = -2  # an earlier iteration failed
INTERRUPTED = -3  # a callback raised an exception

START_THREADS = -1  # passed to `Callbacks` in place of a site
