from pysync import automaton, fby, node, unless


@node
def main():
    high = x > 3
    match automaton("up"):
        case "up":
            x = fby(0, x + 1)
            unless(high, "down")
        case "down":
            x = 0
    return x
