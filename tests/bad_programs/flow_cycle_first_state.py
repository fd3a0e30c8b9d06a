from pysync import automaton, node, until


@node
def main():
    start = "a" if x > 0 else "b"
    match automaton(start):
        case "a":
            x = 1
            until(True, "b")
        case "b":
            x = 0
            until(True, "a")
    return x
