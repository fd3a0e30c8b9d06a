from pysync import fby, node


@node
def total(x):
    s = x + fby(0, s)
    return s


def doubled(inner):
    @node
    def twice(x):
        return inner(x) + inner(x)

    return twice


deep = total
for _ in range(30):
    deep = doubled(deep)


@node
def main(x: int):
    return deep(x)
