"""Spreads an Ising problem over chains of qubits, as in Dinneen and Wang's Appendix D."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, owners_of, starts_of, sum_segments

_STEPS_OF_MEAN_FIELD = 60
# Its temperature, over each spin's largest coupling. At a third of this, spins begin to freeze.
_WARMTH = 4


class Ising(NamedTuple):
    """Over spins s = 2z - 1. `couplings` is symmetric, so it has each of them twice."""

    fields: Array
    couplings: sparse.csr_array

    @staticmethod
    def of(matrix: sparse.csr_array) -> Ising:
        upper = sparse.triu(matrix, 1) / 4
        couplings = sparse.csr_array(upper + upper.T)
        return Ising(matrix.diagonal() / 2 + couplings.sum(axis=1), couplings)

    @property
    def strongest(self) -> Array:
        """By spin: the size of its largest coupling."""
        return np.asarray(abs(self.couplings).max(axis=1).toarray()).ravel()

    def mean_spins(self) -> Array:
        """By mean field theory, at a temperature that is too hot to favour any solution. They
        still show that most options of a choice are not taken."""
        temperatures = _WARMTH * np.maximum(self.strongest, 1e-300)
        spins, sizes = np.zeros(len(self.fields)), abs(self.couplings)
        for _ in range(_STEPS_OF_MEAN_FIELD):
            with np.errstate(over="ignore"):
                wanted = np.tanh(-(self.fields + self.couplings @ spins) / temperatures)
            stiffness = sizes @ (1 - spins**2) / temperatures
            spins += (wanted - spins) / (2 + stiffness)
        return spins


class Wiring:
    """The qubits of all chains, one chain after another, and the chip's couplers among them."""

    def __init__(self, chains: Sequence[Sequence[Any]], graph: Any) -> None:
        self.qubits = [qubit for chain in chains for qubit in chain]
        self.lengths = np.array([len(chain) for chain in chains], np.int64)
        self.owner = owners_of(self.lengths)
        place = {qubit: at for at, qubit in enumerate(self.qubits)}
        pairs = [
            (at, place[other])
            for qubit, at in place.items()
            for other in graph.adj[qubit]
            if place.get(other, -1) > at
        ]
        self.couplers = np.array(pairs, np.int64).reshape(-1, 2).T
        ones = np.ones(len(pairs))
        # By pair of chains, the earlier first: how many couplers join them.
        self._joining = sparse.csr_array((ones, self.owner[self.couplers]), (len(chains),) * 2)

    def fits(self, matrix: sparse.csr_array) -> bool:
        if matrix.shape != self._joining.shape:
            return False
        needed = sparse.triu(matrix, 1) != 0
        return bool(needed.multiply(self._joining).nnz == needed.nnz)

    def spread(
        self, problem: Ising, strengths: Array, means: Array | None
    ) -> tuple[Array, Array, Array]:
        """The qubits' fields; the couplers in use, as two rows of places; and their values.

        With the spins' `means`, each qubit's field cancels the mean pull of its own couplers.
        Then less tears at a chain, and a whole chain still has the same energy.
        """
        first, second = self.owner[self.couplers]
        is_chain, values = first == second, np.zeros(len(first))
        if len(first):
            values = problem.couplings[first, second] / self._joining[first, second]
        pull = np.zeros(len(self.qubits))
        if means is not None:
            for ends, partners in zip(self.couplers, (second, first)):
                pull += np.bincount(ends, values * means[partners], len(pull))
        totals = problem.fields + sum_segments(pull, starts_of(self.lengths))
        values = np.where(is_chain, -strengths[first], values)
        fields = (totals / self.lengths)[self.owner] - pull
        return fields, self.couplers[:, values != 0], values[values != 0]
