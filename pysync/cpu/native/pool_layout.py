"""The layout of the thread pool's words, which Python sets up and native code uses."""

TAKEN = 0  # whether a loop is using the pool
WORKERS = 1  # how many have been started
MEMORY = 2  # the words from here describe the running loop; this is a pointer to its instance's memory
SCALAR_BODY = 3  # the address of the function that runs a range of iterations
SIMD_BODY = 4  # the address of its SIMD form, or 0
COUNT = 5  # the number of iterations
CHUNK_SIZE = 6  # how many iterations a thread takes at a time
SHARED = 7  # the address of the loop's shared words
NEXT = 16  # the first iteration that no thread has taken; on a cache line of its own
BUSY = 17  # nanoseconds of work, summed over all threads

# Worker n, from 1, has a slot of words that starts at SLOT_SIZE * n. These are offsets in a slot.
SLOT_SIZE = 32
STATUS = 0
WAKE_LOCK = 1
DONE_LOCK = 2

# The values of STATUS.
IDLE = 0
ASLEEP = 1  # until its wake lock is released
INVITED = 2  # asked to join the running loop
WORKING = 3
AWAITED = 4  # working, while the thread that started the loop sleeps on this worker's done lock
