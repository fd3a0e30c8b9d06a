"""Chained filters as a csp graph."""

from datetime import datetime, timedelta

import csp
import numpy as np
from csp import ts


@csp.node
def low_pass(x: ts[float]) -> ts[float]:
    with csp.state():
        s_mean = 0.0
    if csp.ticked(x):
        s_mean = 0.9 * s_mean + 0.1 * x
        return s_mean


def run(xs, stages):
    start = datetime(2020, 1, 1)
    times = np.datetime64(start, "ns") + np.arange(len(xs)) * np.timedelta64(1, "s")

    def graph():
        signal = csp.curve(float, (times, xs))
        for _ in range(stages):
            signal = low_pass(signal)
        csp.add_graph_output("out", signal)

    return csp.run(graph, starttime=start, endtime=timedelta(seconds=len(xs)), output_numpy=True)["out"][1]
