from pysync import node


def helper(x):
    xs = [x]
    for y in xs:
        xs.append(y)
    return xs


@node
def main(x: int):
    return helper(x)
