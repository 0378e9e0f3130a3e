"""Closes the colours or bins that a known solution shows to be more than an optimum needs."""

from __future__ import annotations

from functools import partial

import numpy as np

from qcomp.analysis.heuristics.diving import greedy_point
from qcomp.certificates.records import FewestUsed
from qcomp.columns.arrays import Array, mask_of
from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.presolve.symmetry import is_symmetry
from qcomp.program.bounds import box_bounds
from qcomp.program.definitions import Threshold
from qcomp.program.flat import FlatProgram
from qcomp.program.program import ChoiceFamily, Program


def close_unneeded(flat: FlatProgram, program: Program) -> Reduction:
    """Each of k interchangeable things has a *marker*: a bit that the objective pays for.

    If a known solution leaves room for only m markers, some optimum has none past the first m.
    Choices among those m can then still be numbered in order of first use.
    """
    blocks = [family.variables for family in program.declared]
    blocks += [each.helpers for each in program.definitions if isinstance(each, Threshold)]
    if len(blocks) > BUDGETS.most_families or flat.objective.degree > 2:
        return Reduction(flat)
    for markers in blocks:
        if len(markers) < 3 or not _are_markers(flat, markers):
            continue
        columns = _interchangeable(flat, blocks, len(markers))
        point = None if columns is None else greedy_point(flat)
        if columns is None or point is None:
            continue
        is_marker = _terms_with(flat, markers)
        floor = box_bounds(flat.objective.keep_terms(~is_marker), flat.variables)[0]
        price = flat.objective.coefficients.take(np.flatnonzero(is_marker)).item(0)
        needed = int((flat.objective.at(point) - floor).item(0) // price)
        if needed >= len(markers):
            continue
        choices = _choices_among(program, len(markers))
        high = flat.variables.span.copy()
        high[markers[needed:]] = 0
        high[choices[:, :needed][np.triu(np.ones((len(choices), needed), bool), 1)]] = 0
        reason = partial(
            FewestUsed, columns.tolist(), markers.tolist(), choices.tolist(), point.tolist()
        )
        return Reduction(narrowed(flat, np.zeros_like(high), high), reason)
    return Reduction(flat)


def _terms_with(flat: FlatProgram, bits: Array) -> Array:
    return np.asarray(mask_of(bits, len(flat.variables) + 1)[flat.objective.factors].any(axis=0))


def _are_markers(flat: FlatProgram, bits: Array) -> bool:
    """Whether each of these is a bit that the objective only pays for, in one linear term."""
    terms = flat.objective.keep_terms(_terms_with(flat, bits))
    return bool(
        flat.variables.is_bit[bits].all()
        and len(terms.coefficients) == len(bits)
        and (terms.term_degrees == 1).all()
        and terms.coefficients.positive().all()
    )


def _interchangeable(flat: FlatProgram, blocks: list[Array], count: int) -> Array | None:
    """A column of variables for each thing, if relabelling the things changes nothing.

    The things are taken for the last index of each family of a fitting size, or for the first.
    """
    fitting = [block for block in blocks if len(block) % count == 0 and len(block)]
    is_choice = [(flat.variables.choice[block] >= 0).all() for block in fitting]
    by_last = [block.reshape(-1, count) for block in fitting]
    by_first = [
        last if of_choices else block.reshape(count, -1).T
        for block, last, of_choices in zip(fitting, by_last, is_choice)
    ]
    for columns in (np.vstack(by_last), np.vstack(by_first)):
        swapped = columns[:, [1, 0, *range(2, count)]]
        if all(is_symmetry(flat, columns, image) for image in (swapped, np.roll(columns, 1, 1))):
            return columns
    return None


def _choices_among(program: Program, count: int) -> Array:
    for family in program.declared:
        if isinstance(family, ChoiceFamily) and (np.diff(family.starts) == count).all():
            return family.variables.reshape(-1, count)
    return np.zeros((0, count), np.int64)
