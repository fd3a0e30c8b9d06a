"""The native engine: numba lowers each generated function, LLVM links them, and a disk cache keeps both results.

`job` is the place to start. Only `inference` and `lowering` import numba, and a cached program needs neither.
"""
