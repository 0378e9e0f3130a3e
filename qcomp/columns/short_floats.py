"""Takes floats of 16 or 32 bits, and yields the 64-bit floats that have their shortest decimals."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, in_cache, join

# All exact as floats.
_POWERS = np.array([float(10**exponent) for exponent in range(23)])


def widened(values: Array) -> Array:
    if values.dtype != np.float32:
        return values.astype(str).astype(np.float64)
    return join([_by_rounding(part) for part in in_cache(values.ravel())], float).reshape(
        values.shape
    )


def _by_rounding(values: Array) -> Array:
    """Round to 6, 7, 8 and 9 digits, and take the first that gives the float back.

    Printing is twenty times slower, and settles what is left: ties, powers of two, whose
    neighbours are not equally far, and sizes for which no power of ten is an exact float.
    """
    wide = values.astype(np.float64)
    sizes = np.abs(wide)
    is_plain = (sizes > 1e-13) & (sizes < 1e5) & (np.frexp(sizes)[0] != 0.5)
    result = np.where(sizes == 0, wide, np.nan)
    rows = np.flatnonzero(is_plain)
    places = 5 - np.floor(np.log10(sizes[rows])).astype(np.int64)
    for _ in range(4):
        scaled = wide[rows] * _POWERS[places]
        nearest = np.rint(scaled)
        decimal = nearest / _POWERS[places]
        is_midway = decimal.view(np.int64) & (2**29 - 1) == 2**28  # between two short floats
        is_clear = (np.abs(scaled - nearest) < 0.499999) & ~is_midway
        fits = decimal.astype(np.float32) == values[rows]
        result[rows[fits & is_clear]] = decimal[fits & is_clear]
        rows, places = rows[~fits & is_clear], places[~fits & is_clear] + 1
    left = np.isnan(result)
    result[left] = values[left].astype(str).astype(np.float64)
    return result
