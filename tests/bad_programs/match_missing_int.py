from pysync import node


@node
def main(x: int):
    match x:
        case 0 | 1:
            y = 1
        case n if n > 0:
            y = 2
    return y
