from pysync import automaton, node, until


@node
def main(x: int):
    match automaton("a"):
        case "a":
            if x > 0:
                until(True, "a")
    return x
