"""Random numbers as a pure function of their keys."""

from numbers import Integral, Real
from typing import Any

from pysync.values import floatBitsToUint, trunc, uint, uintBitsToFloat

_GOLDEN = uint(0x9E3779B9)  # added at each step, since the mixer leaves zero as it is
_FIRST_FACTOR = uint(0x7FEB352D)
_SECOND_FACTOR = uint(0x846CA68B)


def _absorb(state: uint, word: uint) -> uint:
    # The shifts and factors are those of Chris Wellons's `lowbias32`.
    mixed = (state ^ word) + _GOLDEN
    mixed = (mixed ^ (mixed >> 16)) * _FIRST_FACTOR
    mixed = (mixed ^ (mixed >> 15)) * _SECOND_FACTOR
    return mixed ^ (mixed >> 16)


def _word(number: Any) -> uint:
    if not isinstance(number, Integral):
        # A whole float counts as its int, so it does not matter whether an int was widened on the way here.
        bits: uint = floatBitsToUint(number)
        single = uintBitsToFloat(bits)
        return uint(int(single)) if single == trunc(single) and abs(single) < 2.0**31 else bits
    return uint(number)


def _absorb_key(state: uint, key: Any) -> uint:
    if isinstance(key, Real):
        return _absorb(state, _word(key))
    for component in key:
        state = _absorb(state, _word(component))
    return state


def rand(seed: Any, *keys: Any) -> float:
    """A random number in [0, 1). It is a hash: the same arguments always give the same number, on the CPU and the GPU.

    Pass a `seed`, and `keys` for whatever should make the number differ: `rand(io.seed, io.frame, index)`. Each is a
    number or a vector. An int counts by its low 32 bits and a float in single precision. The result has 24 bits.
    """
    state = _absorb_key(uint(0), seed)
    for key in keys:
        state = _absorb_key(state, key)
    return float(state >> 8) * 2.0**-24
