from pysync import automaton, node, until, when


@node
def main(go: bool, c: bool):
    match automaton("a"):
        case "a":
            y = 0
            until(go, "b")
        case "b":
            y = 1
            until(when(go, c), "a")
    return y
