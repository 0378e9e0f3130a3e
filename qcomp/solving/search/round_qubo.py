"""The QUBO of one round, and the true worth of its reads.

Bit k says whether move k is made. The energy is the change in the objective and in the weighted
misses of the rows. It needs no slack or helper bits, and is exact for a row that at most two of the
chosen moves reach. A linear row that many reach is a parabola instead, with its roots at the limit
and just inside it. None of this needs a proof, since each read is judged by the rows themselves.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.solving.search.expansion import NO_MOVE, Changes, Reach, first_of_runs
from qcomp.solving.search.landscape import Evaluation, Landscape, Layer
from qcomp.solving.search.neighbourhoods import Moves
from qcomp.solving.search.tuning import TUNING


class RoundQubo:
    """`costs` and `penalties` are upper triangular. `sharpness` is how far a parabola's roots are
    apart, as a share of a typical move's change; at None there are no parabolas."""

    def __init__(
        self,
        landscape: Landscape,
        place: Evaluation,
        moves: Moves,
        weights: Array,
        sharpness: float | None,
    ) -> None:
        """Carries the moves' changes through the gates, layer by layer, and then into the objective
        and the rows. Each change is a polynomial in the moves' bits; two moves that clash are never
        made together, so their products are left out. Products of variables that stay zero whatever
        moves are made are skipped."""
        self._landscape, self._place, self._moves = landscape, place, moves
        self._sharpness = sharpness
        # A rough count of the entries handled, which stands in for time.
        self.work = len(moves.changes.owner) + moves.count**2 / 8
        point, changes, clash = place.point, moves.changes, moves.clash
        self._steps = sparse.csr_array(
            (changes.value, (changes.owner, changes.late)), shape=(len(point), moves.count)
        )
        may_be_nonzero = point != 0
        may_be_nonzero[changes.owner] = True
        self._alive = []
        for gates, sums in zip(landscape.layers, place.gate_sums):
            self._alive.append(gates.sums.products_alive(may_be_nonzero))
            inputs = self._counted(gates.sums.expanded(point, changes, self._alive[-1], clash))
            outputs = self._through_gates(gates, Reach.of(inputs, moves.count), sums)
            changes = Changes.concat(
                [changes, outputs._replace(owner=gates.helpers[outputs.owner])]
            )
            may_be_nonzero[gates.helpers[inputs.owner]] = True
        self._alive += [
            each.products_alive(may_be_nonzero) for each in (landscape.rows, landscape.rest)
        ]
        self._quadratic = self._quadratic_costs()
        rest = self._counted(landscape.rest.expanded(point, changes, self._alive[-1], clash))
        self.costs = self._quadratic + self._as_matrix(rest)
        rows = self._counted(landscape.rows.expanded(point, changes, self._alive[-2], clash))
        self.penalties = self._penalties(Reach.of(rows, moves.count), weights)

    def judge(self, reads: Array) -> tuple[Array, Array, Array]:
        """For each column of bits, free of clashes: its point, misses and change in objective."""
        landscape, place = self._landscape, self._place
        points = place.point[:, None] + self._steps @ reads
        for gates, alive in zip(landscape.layers, self._alive):
            sums = gates.sums.at(points, alive)
            points[gates.helpers] = sums.clip(gates.low[:, None], gates.high[:, None])
        misses = landscape.misses(slice(None), landscape.rows.at(points, self._alive[-2]).T)
        rest = landscape.rest.at(points, self._alive[-1])[0] - place.rest
        made = np.flatnonzero(reads.any(axis=1))
        reads, quadratic = reads[made], self._quadratic[made[:, None], made]
        change = (np.einsum("kl,lr->kr", quadratic, reads) * reads).sum(axis=0)
        self.work += reads.shape[1] * (len(points) + misses.shape[1] + len(made) ** 2 / 20) / 4
        return points, misses, change + rest

    def _counted(self, terms: Changes) -> Changes:
        self.work += 3 * len(terms.owner)
        return terms

    def _as_matrix(self, terms: Changes) -> Array:
        size = self._moves.count
        cells = np.where(terms.early == NO_MOVE, terms.late, terms.early) * size + terms.late
        return np.bincount(cells, terms.value, size * size).reshape(size, size).astype(float)

    def _quadratic_costs(self) -> Array:
        """With S the moves' steps: the gradient times S, plus S^T Q S / 2, as an upper-triangular
        matrix."""
        changes, size, quadratic = self._moves.changes, self._moves.count, self._landscape.quadratic
        slopes = np.bincount(
            changes.late, changes.value * self._place.gradient[changes.owner], size
        )
        if not quadratic.nnz and not self._landscape.tables:
            return np.diag(slopes)
        both = self._by_tables()
        if quadratic.nnz:
            by_move = self._steps.T.tocsr()
            pulls = by_move @ quadratic
            self.work += len(changes.owner) * quadratic.nnz / quadratic.shape[0] / 8
            if len(self._place.point) * size <= 20 * pulls.nnz + 10_000:
                both = both + by_move @ pulls.T.toarray(order="C")
            else:
                both = both + (pulls @ self._steps).toarray()
        costs = np.triu(both, 1)
        np.fill_diagonal(costs, slopes + both.diagonal() / 2)
        return np.asarray(costs)

    def _by_tables(self) -> Array:
        """For each two moves: the one's steps, times the tables' matrix, times the other's."""
        changes, size = self._moves.changes, self._moves.count
        both = np.zeros((size, size))
        if tables := self._landscape.tables:
            changed, place = np.unique(changes.owner, return_inverse=True)
            by_move = sparse.csr_array((changes.value, (changes.late, place)), (size, len(changed)))
            for table in tables:
                block = table.among(changed)
                both += by_move @ (by_move @ block).T.toarray(order="C")
                self.work += block.nnz / 2 + len(changed) * size / 40
        return both

    def _crowded(self, reach: Reach) -> tuple[Array, Array, Array]:
        """The first term and the count of each row, and whether it is linear in many free moves."""
        owner, _, move, _ = reach.singles
        firsts = first_of_runs(owner)
        counts = owner.searchsorted(owner[firsts], "right") - firsts
        # The moves of one unit are neighbours, and clash.
        is_apart = ~self._moves.clash[move, move[np.arange(-1, len(move) - 1)]]
        is_apart[firsts] = True
        is_crowded = np.add.reduceat(is_apart, firsts, dtype=np.int64) > TUNING.most_units_tried
        is_crowded[owner[firsts].searchsorted(reach.doubles.owner)] = False
        return firsts, counts, is_crowded & (self._sharpness is not None)

    def _tried(self, reach: Reach, function: partial[Array], now: Array) -> Changes:
        self.work += (np.bincount(reach.singles.owner) ** 2.0).sum() / 2
        return reach.through(function, now, self._moves.clash)

    def _through_gates(self, gates: Layer, reach: Reach, sums: Array) -> Changes:
        """A crowded max(sum, low) becomes the parabola that touches it at `width` to each side."""
        owner, width = reach.singles.owner, np.zeros(len(sums))
        if len(owner) and np.isinf(gates.high).any():
            firsts, counts, is_crowded = self._crowded(reach)
            rows = owner[firsts]
            step = np.add.reduceat(np.abs(reach.singles.value), firsts) / counts
            touch = np.maximum(np.abs(sums - gates.low)[rows], step * (self._sharpness or 0))
            width[rows] = np.maximum(touch, 1) * (is_crowded & np.isinf(gates.high[rows]))
        return self._tried(reach, partial(_gate_values, gates, width), sums)

    def _penalties(self, reach: Reach, weights: Array) -> Array:
        """The change in the rows' weighted misses, as an upper-triangular matrix over the moves.

        A row that no moves can break is left out. One that few moves reach is tried for each move
        and each pair. One that many reach is a parabola, with one root at the limit that is nearer
        and the other inside it; it is flatter where the limit is many moves away.
        """
        landscape, size = self._landscape, self._moves.count
        owner, _, move, change = reach.singles
        if not len(owner):
            return np.zeros((size, size))
        firsts, counts, is_crowded = self._crowded(reach)
        rows = owner[firsts]
        sums, lower, upper = self._place.sums[rows], landscape.lower[rows], landscape.upper[rows]
        rise = np.add.reduceat(np.maximum(change, 0), firsts)
        fall = np.add.reduceat(np.maximum(-change, 0), firsts)
        longest = np.maximum.reduceat(np.abs(change), firsts)
        over, under = sums + rise > upper, sums - fall < lower
        room = np.minimum(
            np.where(over, upper - sums, np.inf), np.where(under, sums - lower, np.inf)
        )
        is_needed = over | under
        is_needed[rows.searchsorted(reach.doubles.owner)] = True
        is_curved = is_crowded & is_needed & ((longest > 1) | (room != 1))
        tried = Reach(reach.singles.where((is_needed & ~is_curved).repeat(counts)), reach.doubles)
        terms = self._tried(tried, partial(landscape.misses), self._place.sums)
        penalties = self._as_matrix(terms._replace(value=terms.value * weights[terms.owner]))
        if not is_curved.any():
            return penalties
        gap = np.maximum((rise + fall) / counts * (self._sharpness or 0), 1)
        is_high = over & (room == upper - sums)
        limit = np.where(is_high, upper, np.where(under, lower, sums))
        room = np.where(is_needed, room, 0)
        depth = np.minimum(np.maximum(gap, room), upper - lower)
        middle = limit + np.where(is_high, -depth, depth) / 2
        curvature = weights[rows] / landscape.scale[rows] / (depth + np.maximum(gap, -room))
        curvature *= np.minimum(longest / np.maximum(room, 1), 1) ** 2
        kept = is_curved.repeat(counts).nonzero()[0]
        counts, move, change = counts[is_curved], move[kept], change[kept]
        row = np.arange(len(counts)).repeat(counts)
        bent = change * curvature[is_curved][row]
        by_row = np.zeros((len(counts), size))
        by_row[row, move] = 2 * bent
        starts = np.append(0, counts.cumsum())
        both = sparse.csc_array((change, move, starts), shape=(size, len(counts))) @ by_row
        self.work += len(move) * size / 40
        slopes = np.bincount(move, bent * (2 * (sums - middle)[is_curved][row] + change), size)
        return np.asarray(penalties + np.triu(both, 1) + np.diag(slopes))


def _gate_values(gates: Layer, width: Array, rows: Array, sums: Array) -> Array:
    low = gates.low[rows]
    values = np.minimum(np.maximum(sums, low), gates.high[rows])
    if not width.any():
        return np.asarray(values)
    width = width[rows]
    return np.where(width, (sums - low + width) ** 2 / (4 * np.maximum(width, 1)), values)
