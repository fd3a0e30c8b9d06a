from pysync import me, node, process, processes, send


@process
def root():
    trail = [0.0]
    while True:
        send(me(), trail)
        trail.append((yield))


@node
def main(dt: float):
    return processes(root(), dt)
