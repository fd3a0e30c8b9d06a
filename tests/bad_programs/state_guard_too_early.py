from pysync import automaton, fby, node, unless


@node
def main(x: int):
    match automaton("a"):
        case "a":
            y = fby(0, y + 1)
            unless(y > 3, "a")
    return y
