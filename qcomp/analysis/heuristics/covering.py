"""A feasible point for rows that only ever ask for more, by Chvátal's greedy rule (1979).

Each step sets the bit that covers the most of what is still missing, for its cost. Bits that have
become needless by the end are cleared again.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.analysis.heuristics.descent import without_waste
from qcomp.analysis.highs import as_matrix, linear_costs
from qcomp.columns.arrays import Array, ranges
from qcomp.program.flat import FlatProgram

# Each step looks at every variable.
_WORK = 2e9


def greedy_cover(flat: FlatProgram) -> Array | None:
    """None unless all variables are bits, and setting one never harms a row."""
    rows, size = flat.rows, len(flat.variables)
    is_linear = flat.variables.all_bits and rows.sums.degree == 1 == flat.objective.degree
    if not (is_linear and len(rows)) or (rows.lower_binds & rows.upper_binds).any():
        return None
    signs = np.where(rows.lower_binds, 1, -1)
    by_row = sparse.csr_array(sparse.diags_array(1.0 * signs) @ as_matrix(rows.sums, size))
    if (by_row.data < 0).any():
        return None
    by_bit, missing = by_row.tocsc(), np.where(rows.lower_binds, rows.lower, -rows.upper) * 1.0
    costs = np.maximum(linear_costs(flat.objective, size), np.finfo(float).eps)

    def covered_in(some: Array) -> tuple[Array, Array]:
        """For each term of these rows: its bit, and how much of the row's lack it would cover."""
        counts = by_row.indptr[some + 1] - by_row.indptr[some]
        terms = ranges(by_row.indptr[some].astype(np.int64), counts.astype(np.int64))
        return by_row.indices[terms], np.minimum(by_row.data[terms], missing[some].repeat(counts))

    point, left = np.zeros(size, np.int64), np.count_nonzero(missing > 0)
    gains = np.bincount(*covered_in(np.flatnonzero(missing > 0)), size)
    for _ in range(int(_WORK / (size + 10_000))):
        bit = int((gains / costs).argmax())
        if not left or gains[bit] <= 0:
            break
        entries = slice(by_bit.indptr[bit], by_bit.indptr[bit + 1])
        is_open = missing[by_bit.indices[entries]] > 0
        reached = by_bit.indices[entries][is_open]
        bits, before = covered_in(reached)
        missing[reached] = np.maximum(missing[reached] - by_bit.data[entries][is_open], 0)
        np.subtract.at(gains, bits, before - covered_in(reached)[1])
        point[bit], gains[bit] = 1, -np.inf
        left -= np.count_nonzero(missing[reached] == 0)
    return without_waste(flat, point) if flat.is_feasible(point) else None
