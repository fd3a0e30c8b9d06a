from pysync import node


@node
def main(x: int):
    v0 = v1 + x
    v1 = v2 + x
    v2 = v3 + x
    v3 = v4 + x
    v4 = v5 + x
    v5 = v6 + x
    v6 = v7 + x
    v7 = v8 + x
    v8 = v9 + x
    v9 = v10 + x
    v10 = v11 + x
    v11 = v0 + x
    return v0
