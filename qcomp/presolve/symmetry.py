"""Choices that can be fixed because relabelling turns any solution into one that agrees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from qcomp.certificates.records import InterchangeableOptions, Rotation
from qcomp.columns.arrays import Array, joint_keys
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.program.flat import FlatProgram
from qcomp.program.program import ChoiceFamily, NumberFamily
from qcomp.program.rows import Rows


def break_symmetry(flat: FlatProgram, declared: Sequence[NumberFamily | ChoiceFamily]) -> Reduction:
    """Try a few relabellings of each family of choices, and use the first that changes nothing.

    If the options are interchangeable, as colours are, they can be numbered in order of first
    use. If the entries can be rotated, as the stops of a tour can, and some entry must take the
    first option, the first entry may.
    """
    for family in declared:
        counts = np.diff(family.starts) if isinstance(family, ChoiceFamily) else np.zeros(0)
        if len(counts) < 2 or counts[0] < 2 or (counts != counts[0]).any():
            continue
        grid = family.variables.reshape(len(counts), -1)
        low, high = np.zeros_like(flat.variables.span), flat.variables.span.copy()
        swapped = grid[:, [1, 0, *range(2, grid.shape[1])]]
        if all(is_symmetry(flat, grid, image) for image in (swapped, np.roll(grid, 1, axis=1))):
            high[grid[np.triu(np.ones(grid.shape, bool), 1)]] = 0
            return Reduction(
                narrowed(flat, low, high), partial(InterchangeableOptions, grid.tolist())
            )
        if _is_required(flat, grid[:, 0]) and is_symmetry(flat, grid, np.roll(grid, 1, axis=0)):
            low[grid[0, 0]] = 1
            return Reduction(narrowed(flat, low, high), partial(Rotation, grid.tolist()))
    return Reduction(flat)


def _is_required(flat: FlatProgram, variables: Array) -> bool:
    """Whether some row says that at least one of the variables is 1."""
    wanted = Polynomials.of_terms(np.array([0, len(variables)]), variables)
    rows = flat.rows.keep((flat.rows.lower >= 1) & (flat.rows.sums.counts == len(variables)))
    return bool((first_equal_rows(Polynomials.concat([wanted, rows.sums]))[1:] == 0).any())


def is_symmetry(flat: FlatProgram, variables: Array, image: Array) -> bool:
    """False also where the proof would cost more than the rest of compiling does."""
    terms = BUDGETS.work_of_a_cost * len(flat.objective.coefficients) + len(
        flat.rows.sums.coefficients
    )
    if terms > BUDGETS.work_of_a_symmetry:
        return False
    names = np.arange(len(flat.variables))
    names[variables] = image
    if (flat.variables.span[names] != flat.variables.span).any():
        return False
    is_bit, objective = flat.variables.is_bit, flat.objective
    if len((objective.renamed(names) - objective).merged(is_bit).coefficients):
        return False
    rows = Rows.concat(
        [flat.rows, replace(flat.rows, sums=flat.rows.sums.renamed(names).merged(is_bit))]
    )
    limits = joint_keys(
        [np.unique(end, return_inverse=True)[1] for end in (rows.lower, rows.upper)]
    )
    return bool((first_equal_rows(rows.sums, limits) < len(flat.rows)).all())
