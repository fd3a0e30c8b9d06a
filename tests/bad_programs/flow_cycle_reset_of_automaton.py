from pysync import automaton, node, reset, until


@node
def main(go: bool):
    with reset(done):
        match automaton("a"):
            case "a":
                done = False
                until(go, "b")
            case "b":
                done = True
    return done
