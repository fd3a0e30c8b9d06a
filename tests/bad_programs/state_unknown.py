from pysync import automaton, node, until


@node
def main(x: int):
    match automaton("rising"):
        case "rising":
            until(x > 5, "faling")
        case "falling":
            pass
    return x
