from pysync import node


@node
def main(x: int):
    return {"x": x}
