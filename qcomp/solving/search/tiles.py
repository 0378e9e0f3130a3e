"""Fills a chip with small cliques. Their chains are short, and any QUBO of that size fits each."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from qcomp.chips.lattice import tiles_of
from qcomp.chips.minors import find_chains, no_embedding
from qcomp.chips.topologies import Topology, family_of, topology_of
from qcomp.chips.wiring import Wiring
from qcomp.solving.search.tuning import TUNING
from qcomp.support.control import Control

Clique = list[list[Any]]

_MOST_SECONDS, _LEAST_SECONDS, _TRIES = 30, 2, 4


def cliques_on(chip: Topology, most_bits: int, control: Control) -> list[Clique]:
    """All are of one size, and share no qubit. On a graph of no known family there is just one."""
    import networkx as nx

    family, ideal = family_of(chip.graph), chip
    if family is not None:
        whole = topology_of(f"{family['type']}:{family['shape'][0]}")
        ideal = whole if family_of(whole.graph) == family else chip
    first = _clique(ideal, most_bits, control)
    wiring = Wiring(first, ideal.graph)
    ends = np.cumsum([len(chain) for chain in first])[:-1]
    cliques = []
    for tile in tiles_of(ideal.graph, wiring.qubits, wiring.couplers, len(chip.graph)):
        chains = [[tile[at] for at in own] for own in np.split(np.arange(len(tile)), ends)]
        whole_chains = [
            chain
            for chain in chains
            if all(map(chip.graph.has_node, chain)) and nx.is_connected(chip.graph.subgraph(chain))
        ]
        cliques.append(_all_joined(whole_chains, chip.graph))
    # Faults leave cliques of several sizes. The size that keeps the most couplers is taken.
    size = max(map(len, cliques), key=lambda k: k**2 * sum(len(each) >= k for each in cliques))
    if not size:
        return [_clique(chip, most_bits, control)]
    return [each[:size] for each in cliques if len(each) >= size][: TUNING.most_tiles]


def _clique(chip: Topology, size: int, control: Control) -> Clique:
    while True:
        seconds = max(min(_MOST_SECONDS, control.seconds_left / 2), _LEAST_SECONDS)
        complete = sparse.csr_array(np.triu(np.ones((size, size))))
        if chains := find_chains(complete, chip, Control(0, seconds, workers=1), _TRIES):
            return chains
        if size == 1:
            raise no_embedding(complete, chip, "it has no qubit", ["another chip"])
        size = size * 2 // 3


def _all_joined(chains: Clique, graph: Any) -> Clique:
    """Without each chain that has no coupler to one before it."""
    kept: Clique = []
    for chain in chains:
        around = {other for qubit in chain for other in graph.adj[qubit]}
        if not any(map(around.isdisjoint, kept)):
            kept.append(chain)
    return kept
