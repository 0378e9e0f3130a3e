"""Every state of the variables' bits, each with the best state of all other bits."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from qcomp.columns.arrays import Array
from qcomp.model.model import compiled_of
from qcomp.verifying.ground import Case, Finding

_MOST_WORK = 2**31
_CELLS_AT_ONCE = 2**21


class _Group:
    """Other bits that are coupled, such as one row's slack, tabulated against the low bits."""

    def __init__(self, matrix: Array, bits: Array, low_states: Array, own: int) -> None:
        low = low_states.shape[1]
        self.bits, self.states = bits, _states(len(bits))
        alone = _energies(self.states, matrix[np.ix_(bits, bits)])
        self._by_low = self.states @ (low_states @ matrix[:low, bits]).T + alone[:, None]
        self._by_high = self.states @ matrix[low:own, bits].T

    def energies(self, high: Array, low: Array | slice = slice(None)) -> Array:
        return np.asarray(self._by_low[:, low] + (self._by_high @ high)[:, None])


def by_enumeration(case: Case) -> Finding | None:
    """The variables' low bits are run through by arrays, and their high bits by a loop."""
    model = case.model
    own = compiled_of(model).layout.codebook.declared_bits
    if own > 30 or model.num_variables > 4096:
        return None
    count, group = connected_components(model.matrix[own:, own:], directed=False)
    cells = 4 + np.exp2(np.minimum(np.bincount(group), 40)).sum()
    if cells > _CELLS_AT_ONCE or 2**own * cells > _MOST_WORK:
        return None
    low, matrix = min(own, int(np.log2(_CELLS_AT_ONCE / cells)), 15), model.matrix.toarray()
    low_states = _states(low)
    by_low, across = _energies(low_states, matrix[:low, :low]), low_states @ matrix[:low, low:own]
    groups = [
        _Group(matrix, own + np.flatnonzero(group == k), low_states, own) for k in range(count)
    ]
    lowest = np.inf
    found: list[tuple[Array, Array]] = []
    for high in _states(own - low):
        if case.control.should_stop():
            return None
        energy = by_low + across @ high + high @ matrix[low:own, low:own] @ high
        for each in groups:
            energy += each.energies(high).min(axis=0)
        if energy.min() < lowest - case.noise:
            found = []
        lowest = min(lowest, energy.min())
        if len(near := np.flatnonzero(energy <= lowest + case.noise)):
            states = np.zeros((len(near), model.num_variables), np.int8)
            states[:, :low], states[:, low:own] = low_states[near], high
            for each in groups:
                states[:, each.bits] = each.states[each.energies(high, near).argmin(axis=0)]
            found.append((energy[near], states))
    return case.judge_lowest(
        np.vstack([states[energy <= lowest + case.noise] for energy, states in found])
    )


def _states(bits: int) -> Array:
    return (np.arange(2**bits)[:, None] >> np.arange(bits) & 1).astype(float)


def _energies(states: Array, matrix: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", states @ matrix, states))
