"""Linear rows and costs in floats, and the way to hand them to HiGHS."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import Rows


def limits_of(rows: Rows) -> tuple[Array, Array]:
    """Infinite where they cannot bind."""
    return np.where(rows.lower_binds, rows.lower, -np.inf), np.where(
        rows.upper_binds, rows.upper, np.inf
    )


def linear_costs(objective: Polynomials, variables: int) -> Array:
    """By variable: the coefficient of its linear term, as a float."""
    linear = objective.by_degree[0]
    return np.bincount(linear.factors[0], linear.coefficients.floats(), variables)


def as_matrix(sums: Polynomials, columns: int) -> sparse.csr_array:
    return sparse.csr_array(
        (sums.coefficients.floats(), sums.factors[-1], sums.starts), shape=(len(sums), columns)
    )


def quiet_solver() -> Any:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def linear_model(
    cost: Array, high: Array, matrix: sparse.csr_array, lower: Array, upper: Array
) -> Any:
    """Minimise cost * x over 0 <= x <= high and lower <= matrix x <= upper."""
    solver, none = quiet_solver(), np.zeros(0, np.int32)
    for option, value in (("large_matrix_value", 1e300), ("infinite_cost", 1e300)):
        solver.setOptionValue(option, value)
    solver.addCols(len(cost), cost, np.zeros(len(cost)), high, 0, none, none, np.zeros(0))
    starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    solver.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data)
    return solver
