"""Finds the rows that must hold at every solution's lowest state, and not only at the optimum."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, mask_of
from qcomp.program.flat import FlatProgram, Role


def rows_behind_the_objective(flat: FlatProgram) -> Array:
    """Flags for the rows of helpers and walls on which the objective's value rests.

    A read that breaks one may still decode to a solution. Its energy must then be no lower than
    that solution's objective, so these rows outweigh the objective's whole range.
    """
    is_inner, sums = flat.rows_with(Role.HELPER, Role.WALL), flat.rows.sums
    if not is_inner.any():
        return is_inner
    from scipy.sparse.csgraph import breadth_first_order  # slow to import, and often not needed

    size, of_walls = len(flat.variables) + 1, flat.rows_with(Role.WALL)
    is_helper = np.append(flat.is_helper, False)
    is_hidden = is_helper | mask_of(sums.factors[-1, of_walls[sums.owners]], size)
    # A graph of variables, rows and the objective: a variable leads to the rows that hold it to
    # its value, and a row or the objective to what it reads.
    place, term = np.nonzero(is_hidden[sums.factors] & is_inner[sums.owners])
    variable, row, objective = sums.factors[place, term], size + sums.owners[term], size + len(sums)
    holds = is_helper[variable] | of_walls[row - size]
    priced = np.flatnonzero(is_hidden & mask_of(flat.objective.factors.ravel(), size))
    # A choice is one node, so that the branches of a forked wall lead to each other.
    variable, priced = flat.variables.leader[variable], flat.variables.leader[priced]
    tails = np.concatenate([variable[holds], row, np.full(len(priced), objective)])
    heads = np.concatenate([row[holds], variable, priced])
    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(objective + 1,) * 2)
    reached = breadth_first_order(graph, objective, return_predecessors=False)
    return mask_of(reached, objective + 1)[size:-1]
