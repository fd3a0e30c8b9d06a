from pysync import automaton, node


@node
def main(x: int):
    match automaton("a"):
        case "a":
            pass
        case "a":
            pass
    return x
