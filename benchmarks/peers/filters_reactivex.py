"""Chained filters as a ReactiveX pipeline."""

import reactivex
from reactivex import operators


def run(xs, stages):
    out = []
    filters = [operators.scan(lambda mean, x: 0.9 * mean + 0.1 * x, 0.0) for _ in range(stages)]
    reactivex.from_iterable(xs.tolist()).pipe(*filters).subscribe(out.append)
    return out
