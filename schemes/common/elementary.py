"""exp, log and powers in plain arithmetic, so that a loop that uses them can be vectorised.

A call to the C library cannot be. These are good to a few units in the last place, and NaN stays NaN.
"""

import numpy as np

from scm.jit import formula

_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_LOG2_E = 1.4426950408889634
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first is exact times any exponent
_LARGEST_ARGUMENT = 708.0  # e to this power, and its inverse, are normal numbers
# Adding this rounds a number to an integer, which then sits in the sum's lowest bits.
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))


@formula
def exp(x: float) -> float:
    """e^x, with x confined to [-708, 708]. It is 2^n e^r, where |r| <= ln(2)/2 suits Taylor's series."""
    x = min(max(x, -_LARGEST_ARGUMENT), _LARGEST_ARGUMENT)
    rounded = x * _LOG2_E + _ROUNDER
    n = rounded - _ROUNDER
    r = (x - n * _LN2_HIGH) - n * _LN2_LOW
    r2 = r * r
    even = 1 / 720 + r2 * (1 / 40320 + r2 * (1 / 3628800 + r2 * (1 / 479001600)))
    odd = 1 / 5040 + r2 * (1 / 362880 + r2 * (1 / 39916800 + r2 * (1 / 6227020800)))
    series = 1 / 2 + r2 * (1 / 24 + r2 * even) + r * (1 / 6 + r2 * (1 / 120 + r2 * odd))
    scale = np.int64((np.float64(rounded).view(np.int64) + _EXPONENT_BIAS) << _FRACTION_BITS)
    return (1.0 + (r + r2 * series)) * scale.view(np.float64)


@formula
def log(x: float) -> float:
    """ln x, for a positive normal x = 2^n m with m near 1: n ln 2 + 2 artanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    m = np.int64(bits - (exponent << _FRACTION_BITS)).view(np.float64) + (x - x)  # the last term keeps a NaN
    n = np.int64(_ROUNDER_BITS + exponent).view(np.float64) - _ROUNDER
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2
    even = 1 / 3 + s4 * (1 / 7 + s4 * (1 / 11 + s4 * (1 / 15 + s4 * (1 / 19))))
    odd = 1 / 5 + s4 * (1 / 9 + s4 * (1 / 13 + s4 * (1 / 17)))
    return n * _LN2_HIGH + (2.0 * (s + s * s2 * (even + s2 * odd)) + n * _LN2_LOW)


@formula
def power(x: float, exponent: float) -> float:
    """A positive x to any power."""
    return exp(exponent * log(x))
