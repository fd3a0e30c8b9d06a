"""The native engine: numba lowers each generated function, LLVM links them, and the disk cache keeps both."""
