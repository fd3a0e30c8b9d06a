from pysync import automaton, node, unless


@node
def main(go: bool):
    match automaton("off"):
        case "off":
            left = False
            unless(right, "on")
        case "on":
            left = True
    match automaton("off"):
        case "off":
            right = go
            unless(left, "on")
        case "on":
            right = True
    return left
