"""`python -m pysync` is the `pysync` command."""

from pysync.upward import main

if __name__ == "__main__":
    main()
