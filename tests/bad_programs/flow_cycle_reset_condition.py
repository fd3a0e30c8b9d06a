from pysync import fby, node, reset


@node
def main():
    with reset(n > 3):
        n = fby(0, n + 1)
    return n
