from pysync import node


@node
def main(x: int):
    return f"{x}"
