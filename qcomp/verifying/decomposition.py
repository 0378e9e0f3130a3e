"""All the lowest states of a matrix of small treewidth, by dwave-samplers' tree solver."""

from __future__ import annotations

import heapq
from functools import partial

from qcomp.model.matrices import bqm_of, couplers_of
from qcomp.model.model import Model
from qcomp.solving.samples import sampled
from qcomp.verifying.ground import Case, Finding

_WIDEST = 20
_MOST_WORK = 2**25
_MOST_STATES = 4096


def by_tree_decomposition(case: Case) -> Finding | None:
    from dwave.samplers import TreeDecompositionSolver

    model = case.model
    order = _elimination_order(model)
    if order is None:
        return None
    bqm, wanted = bqm_of(model.matrix, model.offset), 16
    while (
        wanted <= _MOST_STATES
        and wanted * model.num_variables**2 < 2**32
        and not case.control.should_stop()
    ):
        sample = partial(
            TreeDecompositionSolver().sample, bqm, num_reads=wanted, elimination_order=order
        )
        states, _ = sampled("the tree solver", sample, range(model.num_variables))
        energies = ((states @ model.matrix) * states).sum(axis=1)
        lowest = energies <= energies.min() + case.noise
        finding = case.judge_lowest(states[lowest])
        is_complete = not lowest.all() or len(states) < wanted
        if is_complete or (finding and finding.wrong is not None and not case.noise):
            return finding
        wanted *= 16
    return None


def _elimination_order(model: Model) -> list[int] | None:
    """By least degree, giving up as soon as the tables would be too large."""
    if model.num_couplers > _WIDEST * model.num_variables or model.num_variables > 10_000:
        return None
    neighbours: list[set[int]] = [set() for _ in range(model.num_variables)]
    for row, column, _ in zip(*(part.tolist() for part in couplers_of(model.matrix))):
        neighbours[row].add(column)
        neighbours[column].add(row)
    queue = sorted((len(each), bit) for bit, each in enumerate(neighbours))
    order: dict[int, None] = {}
    work = 0
    while queue:
        degree, bit = heapq.heappop(queue)
        if bit in order or degree != len(neighbours[bit]):
            continue
        work += 2**degree
        if degree > _WIDEST or work > _MOST_WORK:
            return None
        order[bit] = None
        for other in neighbours[bit]:
            neighbours[other] = (neighbours[other] | neighbours[bit]) - {bit, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return list(order)
