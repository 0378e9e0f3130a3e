"""Constraint rows that follow from one other row."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.presolve.literals import Demands
from qcomp.presolve.rewriting import Reduction, resting_on
from qcomp.presolve.subsets import subset_pairs
from qcomp.program.flat import FlatProgram, Role


def drop_implied(flat: FlatProgram) -> Reduction:
    """ "At least one of A" implies the same of any superset, and "at most one" of any subset.

    The second kind is looked at after the first has gone, so no two rows excuse each other. A row
    that the first kind rests on stays until the next pass, so each proof is of one step.
    """
    if flat.rows.sums.width is not None:  # no row lies properly within another of its own length
        return Reduction(flat)
    demands = Demands.of(flat)
    demands = demands.keep(flat.rows_with(Role.CONSTRAINT)[demands.rows])
    supersets, clauses = _implied(demands.keep(demands.is_clause), outer_goes=True)
    is_left = ~mask_of(supersets, len(flat.rows))
    subsets, packings = _implied(
        demands.keep(demands.is_all_but_one & is_left[demands.rows]), outer_goes=False
    )
    may_go = ~mask_of(clauses, len(flat.rows))[subsets]
    subsets, packings = subsets[may_go], packings[may_go]
    is_left[subsets] = False
    reason = resting_on(flat, np.append(supersets, subsets), np.append(clauses, packings))
    return Reduction(flat.keep_rows(is_left), reason)


def _implied(demands: Demands, outer_goes: bool) -> tuple[Array, Array]:
    """Pairs of a row that can go, and a row that implies it and is itself implied by none."""
    inner, outer = subset_pairs(demands.starts, demands.literal, proper=True)
    goes, stays = (outer, inner) if outer_goes else (inner, outer)
    is_final = ~mask_of(goes, len(demands.rows))[stays]
    return demands.rows[goes[is_final]], demands.rows[stays[is_final]]
