"""The benchmarks' problems, written for other libraries as their own manuals advise."""
