"""The two steps that a matrix of small whole numbers adds: rounding the objective before the
weights are proved, and sharing out large entries after assembly."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, owners_of, ranks, run_starts
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.limits import check_limit
from qcomp.lowering.slack import Slack
from qcomp.program.bounds import bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.reformulated import Reformulated


def with_whole_objective(problem: Reformulated, scale: Fraction) -> Reformulated:
    """The same rows, under `scale` times the objective with its coefficients rounded. Prices are
    found anew. Windows are dropped, since they only hold for the optima of the true objective."""
    flat, evidence = problem.flat, problem.flat.evidence
    flat = replace(flat, objective=_rounded(problem, scale), evidence=None)
    if evidence is not None:
        from qcomp.presolve.cost_bounds import CostReasoning  # -O0 has no need of presolve

        flat = CostReasoning(None, evidence.point + flat.base).with_evidence(flat, windows=False)
    return replace(problem, flat=flat)


def rounding_loss(true: FlatProgram, whole: FlatProgram, scale: Fraction) -> Fraction:
    """How far above the true optimum an optimum of the rounded objective can be."""
    error = (_times(true.objective, scale) - whole.objective).merged(true.variables.is_bit)
    least, most = bounds(error, true.variables)
    return (most - least).item(0) / scale


def _times(objective: Polynomials, scale: Fraction) -> Polynomials:
    exact = Polynomials(
        objective.constant.exact(),
        objective.starts,
        objective.factors,
        objective.coefficients.exact(),
    )
    return exact.scaled(Numbers.full(1, scale))


def _rounded(problem: Reformulated, scale: Fraction) -> Polynomials:
    """The costs along a wall are rounded as running totals, or equal small ones would all go."""
    scaled = _times(problem.flat.objective, scale)
    whole = scaled.coefficients.round().integers.astype(np.int64)
    wall = np.full(len(problem.flat.variables), -1)
    wall[problem.wall_bits] = problem.wall_owners
    on_walls = np.flatnonzero((scaled.term_degrees == 1) & (wall[scaled.factors[-1]] >= 0))
    if not scaled.coefficients.take(on_walls).is_whole().all():
        costs, runs = (
            scaled.coefficients.take(on_walls).floats(),
            run_starts(wall[scaled.factors[-1, on_walls]]),
        )
        totals = np.cumsum(costs)
        totals -= np.repeat((totals - costs)[runs[:-1]], np.diff(runs))
        whole[on_walls] = np.rint(totals) - np.rint(totals - costs)
    return replace(scaled, coefficients=Numbers(whole)).merged(problem.flat.variables.is_bit)


class SharedOut(NamedTuple):
    matrix: sparse.csr_array
    # What the offset gains.
    constant: float
    # It sets the extra bits, and reads the others by their places in the matrix.
    completion: Slack


def extra_bits(matrix: sparse.csr_array, largest: tuple[int, int]) -> float:
    """About how many bits `shared_out` would add."""
    entries = matrix.tocoo()
    limits = np.where(entries.row == entries.col, largest[1], largest[0])
    return float(np.ceil(np.maximum(np.abs(entries.data) - limits, 0) / min(largest)).sum())


def shared_out(matrix: sparse.csr_array, largest: tuple[int, int]) -> SharedOut:
    """The same energy, at the best extra bits, with no coupler or diagonal entry above its limit.

    An extra bit z takes a part c of an entry, as the least of -c z d over z. With d = x + y - 1
    that is -c x y. With d = x - y it is c x y - c x. With d = x it is -c x, and with d = 1 - x it
    is c x - c (Ohno and Togawa, arXiv 2604.03546).
    """
    size, most_per_bit = matrix.shape[0], min(largest)
    upper = sparse.triu(matrix, 1).tocoo()
    couplers, at, parts = _parts(upper.data, largest[0], most_per_bit)
    x, y, is_positive = upper.row[at], upper.col[at], upper.data[at] > 0
    diagonal = matrix.diagonal() + np.bincount(x, parts * is_positive, size)
    kept, bit, own_parts = _parts(diagonal, largest[1], most_per_bit)
    rises = diagonal[bit] > 0

    # Each d is constant + first * x + second * y.
    x, y = np.append(x, bit), np.append(y, np.full(len(bit), PAD))
    constant = np.append(is_positive - 1, rises * 1)
    first = np.append(np.ones(len(at), np.int64), 1 - 2 * rises)
    second = np.append(1 - 2 * is_positive, np.zeros(len(bit), np.int64))
    parts, z, bits = np.append(parts, own_parts), size + np.arange(len(x)), np.arange(size)
    pairs = slice(len(at))
    values = [couplers, kept, -parts * constant, -parts * first, (-parts * second)[pairs]]
    rows, columns = [upper.row, bits, z, x, y[pairs]], [upper.col, bits, z, z, z[pairs]]
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    result = sparse.csr_array(entries, shape=(size + len(z),) * 2)
    result.sum_duplicates()
    result.eliminate_zeros()
    distance = Polynomials(
        Numbers(constant.astype(np.int64)),
        2 * np.arange(len(z) + 1),
        np.column_stack([x, y]).reshape(1, -1).astype(np.int64),
        Numbers(np.column_stack([first, second]).ravel()),
    )
    ones = np.ones(len(z), np.int64)
    completion = Slack(distance.keep_terms(distance.factors[0] != PAD), ones, Ladders(ones), size)
    return SharedOut(result, float(own_parts[rises].sum()), completion)


def _parts(values: Array, limit: int, most_per_bit: int) -> tuple[Array, Array, Array]:
    """What the entries keep; and for each extra bit, its entry and the size of its part."""
    kept = np.clip(values, -limit, limit)
    excess = np.abs(values - kept)
    counts = np.ceil(excess / most_per_bit)
    check_limit("size", counts.sum(), "sharing out the large entries would take {} bits")
    entry, place = owners_of(counts.astype(np.int64)), ranks(counts.astype(np.int64))
    return kept, entry, (excess[entry] + place) // counts[entry]
