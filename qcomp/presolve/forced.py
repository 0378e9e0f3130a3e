"""Values that a single row rules out."""

from __future__ import annotations

from qcomp.analysis.propagation.rows import propagated
from qcomp.presolve.rewriting import Reduction, conflict_at, narrowed
from qcomp.program.flat import FlatProgram


def propagate_bounds(flat: FlatProgram) -> Reduction:
    low, high, failing_row = propagated(flat.rows, flat.variables)
    if failing_row is not None:
        raise conflict_at(flat, failing_row)
    is_narrowed = (high - low != flat.variables.span).any()
    return Reduction(narrowed(flat, low, high) if is_narrowed else flat)
