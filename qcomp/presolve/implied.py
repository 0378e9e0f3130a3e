"""Constraint rows that follow from one other row."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.presolve.literals import Demands
from qcomp.presolve.subsets import subset_pairs
from qcomp.program.flat import FlatProgram, Role


def drop_implied(flat: FlatProgram) -> FlatProgram:
    """ "At least one of A" implies the same of any superset, and "at most one" of any subset.

    The second kind is looked at after the first has gone, so no two rows excuse each other.
    """
    demands = Demands.of(flat)
    demands = demands.keep(flat.rows_with(Role.CONSTRAINT)[demands.rows])
    supersets = _implied(demands.keep(demands.is_clause), outer_goes=True)
    is_left = ~mask_of(supersets, len(flat.rows))
    subsets = _implied(
        demands.keep(demands.is_all_but_one & is_left[demands.rows]), outer_goes=False
    )
    is_left[subsets] = False
    return flat.keep_rows(is_left)


def _implied(demands: Demands, outer_goes: bool) -> Array:
    inner, outer = subset_pairs(demands.starts, demands.literal)
    proper = demands.counts[inner] < demands.counts[outer]
    return np.asarray(demands.rows[(outer if outer_goes else inner)[proper]])
