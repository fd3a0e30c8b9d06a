import numpy as np

from pysync import node


@node
def main(x: int):
    return np.sin(x)
