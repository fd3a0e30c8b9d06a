"""The words of the thread pool, which Python sets up and native code works through."""

TAKEN = 0  # whether a loop has the pool
WORKERS = 1
MEMORY = 2  # the rest describe that loop
ROUNDS = 3
LANES = 4
COUNT = 5
SHARE_SIZE = 6
SHARED = 7
NEXT = 16  # the first round that no thread has taken; on a cache line of its own
BUSY = 17  # nanoseconds, over all threads

# Worker n, from 1, has the words from SEAT_SIZE * n. These are offsets in them.
SEAT_SIZE = 32
STATUS = 0
WAKE_LOCK = 1
DONE_LOCK = 2

# What a status may be.
IDLE = 0
ASLEEP = 1  # until its wake lock is released
INVITED = 2
WORKING = 3
AWAITED = 4  # working, and the loop's own thread sleeps on its done lock
