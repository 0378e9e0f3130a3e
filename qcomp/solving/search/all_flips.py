"""The widest round of all: one sparse QUBO in which any of the bits may flip.

Where single flips are sensible moves, as in a cut or a cover, that beats any number of small
rounds. So it is tried briefly, and gets twice the work for as long as it keeps up with them.

It is for landscapes of plain bits, with rows that only count. As in any round there are no slack
bits: a row is the parabola (s - a)(s - b) / 2, whose roots are its limit and the next value that
it allows. That forbids some solutions, but each read is judged by the rows themselves.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, reduce_segments
from qcomp.model.matrices import bqm_of
from qcomp.solving.annealing import Schedule, anneal, temperatures_of
from qcomp.solving.search.incumbent import Incumbent
from qcomp.solving.search.landscape import Evaluation, Landscape
from qcomp.solving.search.rounds import WORK_PER_SECOND
from qcomp.solving.search.tuning import TUNING
from qcomp.support.control import Control

# A unit of the search's work, in the annealer's visits to a bit.
_VISITS = 8


class AllFlips:
    @staticmethod
    def suits(landscape: Landscape) -> bool:
        units, rows = landscape.units, landscape.rows
        is_plain = not (landscape.layers or landscape.tables or units.is_choice.any())
        is_plain &= bool((units.sizes <= 2).all()) and landscape.rest.is_constant
        only_counts = rows.is_linear and bool((abs(rows.linear_part.data) == 1).all())
        pairs = (np.diff(rows.linear_part.indptr).astype(float) ** 2).sum() / 2
        return is_plain and only_counts and pairs <= TUNING.most_couplers_of_rows

    def __init__(self, landscape: Landscape, control: Control) -> None:
        self._landscape, self._control = landscape, control
        self.bits = len(landscape.units)
        self._lowest = landscape.units.point_at(np.zeros(self.bits, np.int64))
        self._matrix, self._costs = _qubo(landscape, Evaluation.at(self._lowest, landscape))
        self._sweep = self.bits + self._matrix.nnz / 8 + 10
        self._work = max(
            TUNING.first_work_of_all_flips, 2 * TUNING.fewest_sweeps * self._sweep / _VISITS
        )
        # Handing the matrix to the annealer takes this much, however short the run.
        self._overhead = 5 * self._matrix.nnz
        self._due, self._runs = float(self._overhead), 0

    @cached_property
    def _setting(self) -> tuple[Any, tuple[float, float]]:
        return bqm_of(self._matrix, 0), temperatures_of(self._matrix, self._costs)

    def is_due(self, work_done: float) -> bool:
        seconds = (self._work + self._overhead) / WORK_PER_SECOND
        return work_done >= self._due and seconds < self._control.seconds_left

    def run(self, incumbent: Incumbent, work_done: float) -> tuple[int, float]:
        """The number of reads, and their work."""
        (bqm, beta), work = self._setting, self._work
        usual = Schedule.fitted(bqm, beta, None, None, None)
        sweeps = int(min(usual.sweeps, work * _VISITS / self._sweep / 2))
        reads = max(2, min(usual.reads, int(work * _VISITS / self._sweep / sweeps)))
        self._runs += 1
        with self._control.share(1) as part:
            part.seed, part.progress = self._control.seeds(self._runs)[-1], None
            bits = anneal(bqm, Schedule(reads, sweeps, beta, usual.pace), part)
        before, point = incumbent.objective, self._best_of(bits)
        reached = None if point is None else incumbent.offer(self._landscape.whole_point(point))
        keeps_up = before is None or (reached is not None and reached <= before)
        is_ahead = reached is not None and reached != before and keeps_up
        self._work = min(2 * work, max(TUNING.most_work_of_all_flips, work))
        pause = (self._work + self._overhead) * TUNING.pauses[
            0 if is_ahead else 1 if keeps_up else 2
        ]
        self._due = work_done + work + self._overhead + pause
        return len(bits), work + self._overhead

    def _best_of(self, reads: Array) -> Array | None:
        """The point of the cheapest read that keeps every row."""
        landscape = self._landscape
        points = np.repeat(self._lowest[:, None], len(reads), axis=1)
        points[landscape.units.variable] += reads.T
        points = points[:, ~landscape.misses(slice(None), landscape.rows.at(points).T).any(axis=1)]
        costs = ((landscape.linear[:, None] + landscape.quadratic @ points / 2) * points).sum(
            axis=0
        )
        return points[:, costs.argmin()] if len(costs) else None


def _qubo(landscape: Landscape, lowest: Evaluation) -> tuple[sparse.csr_array, Array]:
    """The upper-triangular matrix over the units' bits; and the costs and weights in it, from which
    the annealer's temperatures are set."""
    bits = landscape.units.variable
    slopes, products = lowest.gradient[bits], landscape.quadratic[bits][:, bits]
    rows = sparse.csr_array(landscape.rows.linear_part[:, bits])
    flip_costs = abs(slopes) + abs(products).sum(axis=1)
    weights = reduce_segments(np.maximum, flip_costs[rows.indices], rows.indptr)
    weights = TUNING.weight_in_all_flips * np.maximum(weights, landscape.typical_cost)
    lower, upper = landscape.lower - lowest.sums, landscape.upper - lowest.sums
    first = np.where(np.isfinite(lower), lower, upper - 1)
    second = np.minimum(first + 1, upper)
    weights = np.where(first == second, 2 * weights, weights)  # a miss of 1 costs the same
    weighted = sparse.diags_array(weights) @ rows
    penalties = rows.T @ weighted
    diagonal = slopes + (penalties.diagonal() - weighted.T @ (first + second)) / 2
    matrix = sparse.triu(products + penalties, 1) + sparse.diags_array(diagonal)
    return sparse.csr_array(matrix), np.concatenate([slopes, products.data, weights])
