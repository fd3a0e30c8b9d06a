from pysync import me, node


@node
def main() -> int:
    return me()
