"""Evaluates polynomials at many points at once. A point is a column of `points`."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials

_CELLS_AT_ONCE = 2**21


def whole_values(polynomials: Polynomials, points: Array) -> Array:
    """Exact, for polynomials with machine-integer coefficients."""
    return _values(
        polynomials, polynomials.coefficients.integers, polynomials.constant.integers, points
    )


def float_values(polynomials: Polynomials, points: Array) -> Array:
    coefficients, constant = polynomials.coefficients.floats(), polynomials.constant.floats()
    return _values(polynomials, coefficients, constant, points.astype(np.float64))


def _values(polynomials: Polynomials, coefficients: Array, constant: Array, points: Array) -> Array:
    linear = polynomials.degree == 1
    columns = polynomials.factors[0] if linear else np.arange(len(coefficients))
    shape = (len(polynomials), len(points) if linear else len(coefficients))
    matrix = sparse.csr_array((coefficients, columns, polynomials.starts), shape=shape)
    if linear:
        return np.asarray(matrix @ points + constant[:, None])
    result = np.empty((len(polynomials), points.shape[1]), coefficients.dtype)
    width = max(1, _CELLS_AT_ONCE // max(len(coefficients), 1))
    for first in range(0, points.shape[1], width):
        block = points[:, first : first + width]
        block = np.vstack([block, np.ones((1, block.shape[1]), block.dtype)])
        products = block[polynomials.factors[0]]
        for factors in polynomials.factors[1:]:
            products *= block[factors]
        result[:, first : first + width] = matrix @ products + constant[:, None]
    return result
