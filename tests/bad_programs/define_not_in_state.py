from pysync import automaton, node, until


@node
def main(x: int):
    match automaton("a"):
        case "a":
            y = 1
            until(x > 0, "b")
        case "b":
            pass
    return y
