from pysync import initially, node


@node
def main(hit: bool):
    score = initially(0)
    if hit:
        score = score + 1
    return score
