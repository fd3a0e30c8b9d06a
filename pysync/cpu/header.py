"""The words of an instance's memory that generated code and its driver both know.

The memory is one array: this header, the constants, the main context and one for each thread, the state and its
backup, one row of inputs and one of output, and then the heap.
"""

# Word 0 stays zero: it is the capacity of the empty list.
TICKS = 1  # how many ticks to run
INPUTS = 2  # the address of their rows of inputs
OUTPUTS = 3
STATE = 4
BACKUP_SIZE = 5  # how many words of the state to save, just after it, and to put back on a failure
CONTEXT = 6
CONTEXT_SIZE = 7
HOST = 8  # the Python function that prints, and that lets signal handlers run
LAST_POLL = 9
POOL = 10  # a pointer to the words of the thread pool
SHARE_OUT = 11  # a pointer to the function that uses it
THREADS = 12  # how many may work on one loop
WORTH_SHARING = 13  # nanoseconds of work from which they do
RELEASES_GIL = 14
HEADER_SIZE = 16

# Each thread has a context. These are offsets in it. Below it lie frames, and what each spread loop shares.
TOP = 0  # the first free word of its stretch of the heap
LIMIT = 1
FLOOR = 2
PARENT = 3  # the main context, or 0 in that one itself
SITE = 4  # what failed: a key of `Program.sites`, or one of the reasons below
LEFT = 5  # the operands that it failed on
RIGHT = 6
FUEL = 7  # rounds of loops until the next poll
IS_HOST = 8  # whether Python called this thread
ROUND = 9  # where its share of a spread loop starts; in the main context, the earliest share that failed
SPREAD_TIME = 10  # nanoseconds spent in loops that could keep all threads busy
SCRATCH = 16  # values on their way to a function or to `print`

# These are offsets in what a spread loop shares.
PACE = 0  # nanoseconds for a round when it last ran, as a float
DEFERS = 1  # whether the loops inside it are the better ones to spread
CAPTURED = 2  # the variables that its rounds read

HEAP_FULL = -1  # LEFT is the top that was wanted, and RIGHT the site
ABANDONED = -2  # an earlier round failed
INTERRUPTED = -3  # the host raised

START_THREADS = -1  # what the host is asked, in place of a site
