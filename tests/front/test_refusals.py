"""Programs whose meaning compiled code could not keep are refused, at the line that is marked with `#`."""

import re
from pathlib import Path

import pytest

from pysync import CompileError
from pysync.front.api import check_function
from pysync.ir.types import INT

PROGRAM = """
import collections, itertools
from enum import IntEnum

COUNTS = collections.defaultdict(int)
Low, High = IntEnum("Low", "A"), IntEnum("High", "A")

class Lenient(Enum):
    A = 1

    @classmethod
    def _missing_(cls, value):
        return cls.A

def same(x):
    return x

def each(items):
    for item in items:
        yield item

def total(items):
    return sum(items)

def main(a):
    xs, rows = [1, 2, 3], [[1], [2]]
    {}
"""
HELD, LATE = "is changed while this expression holds it", "is read here for each item"
GONE_OVER, RESIZED = "because its body changes it", "is changed while a loop goes over it"
CAPTURED, SHARED = "has captured it", "has had a second name"


@pytest.mark.parametrize(
    ("message", "lines"),
    [
        (HELD, "return xs, xs.pop() #"),
        (HELD, "return xs.count(xs.pop()) #"),
        (HELD, "match xs: #|  case [p, q, r] if xs.pop(): return r"),
        (HELD, "def size(n): return len(xs) + n|return size(xs.pop()) #"),
        (HELD, "return (lambda f, _: f())(lambda: a, a := 3) #"),
        (LATE, "for x in (i * a for i in range(4)): a += 0.5 #"),
        (LATE, "for x in (v for v in (4, 4) if v not in xs): xs.append(x) #"),
        (LATE, "for x in filter(lambda v: v > a, xs): a = x #"),
        (LATE, "def twice():|  yield a; yield a #|for x in twice(): a += 1"),
        (LATE, "xs.extend(v for v in (4, 4) if v not in xs) #"),
        (LATE, "xs.sort(key=lambda v: v * len(xs)) #"),
        (GONE_OVER, "for x in each(xs): xs[2] = x #"),
        (GONE_OVER, "for x in same(xs): xs[2] = x #"),
        (GONE_OVER, "for x in xs if a else [4]: xs[2] = x #"),
        (GONE_OVER, "for p, q in itertools.pairwise(xs): xs[1] = 9 #"),
        (RESIZED, "return [xs.pop() for x in xs] #"),
        (RESIZED, "for x in xs or [4]: xs.pop() #"),
        (RESIZED, "for x in enumerate(iterable=xs): xs.pop() #"),
        (RESIZED, "for x in xs:|  while x:|    xs.pop() #|    break"),
        (RESIZED, "for x in xs:|  xs.pop() #|  if a: continue|  break"),
        (RESIZED, "for x in xs:|  while x:|    xs.pop() #|    if a: break|    return"),
        (RESIZED, "for x in xs:|  for y in xs: xs.pop() #|  break"),
        (CAPTURED, "f = None|for i in range(3): #|  if f is not None: a += f()|  f = same(lambda: i)"),
        (CAPTURED, "while True:|  f = same(lambda: a)|  break|a = 9 #"),
        (SHARED, "kept = []|for row in rows: kept.append(row)|rows[0][0] = 5 #"),
        (SHARED, "for row in rows: best = row; break|else: return|rows[0][0] = 5 #"),
        (SHARED, "kept = [row for row in rows if row]|rows[0][0] = 5 #"),
        ("may have no value", "for i in range(3):|  if i == a: break|  d = i|return d #"),
        ("may have no value", "for i in range(a): pass|return i #"),
        ("on only some of the paths", "b = (a := 1.5) if a > 0 else 0|return a #"),
        ("never ends", "return total(itertools.count()) #"),
        ("a generator that changes `xs`", "return total(xs.pop() for _ in range(2)) #"),
        ("never the same object", "return Low.A is High.A #"),
        ("makes up missing items", "return COUNTS[a] #"),
        ("`_missing_`", "return Lenient(a) #"),
        ("`next` takes a generator", "return next(xs.copy()) #"),
        ("a default only with a single iterable", "return max(a, 1, default=0) #"),
    ],
)
def test_refused(load, message, lines):
    module = load(PROGRAM.format(lines.replace("|", "\n    ")))
    with pytest.raises(CompileError, match=re.escape(message)) as caught:
        check_function(module.main, [INT])
    assert Path(module.__file__).read_text().splitlines()[caught.value.diagnostic.span.line - 1].endswith("#")
