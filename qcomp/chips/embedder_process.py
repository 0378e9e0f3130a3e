"""Runs minorminer in a process of its own, which can be ended on time, as minorminer cannot.

It is run as a script and imports nothing of qcomp. It reads a job from its parent, and prints a
line for each embedding as soon as it has it: the attempt's number, and the chains. Qubits are
positions in the chip's list of nodes.
"""

from __future__ import annotations

import json
import pickle
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import minorminer
import networkx as nx
import numpy as np

Chains = dict[int, list[int]]

# Chains are sought among so many times the qubits that they are expected to take.
_ROOM = 4
_PASSES_WITHOUT_GAIN = 10


class Embedder:
    def __init__(self, job: dict[str, Any]) -> None:
        self.job, self.source, self.chip = job, nx.Graph(), nx.Graph()
        self.source.add_nodes_from(range(job["bits"]))
        self.source.add_edges_from(job["couplers"])
        self.chip.add_nodes_from(range(job["qubits"]))
        self.chip.add_edges_from(job["target"])

    def from_nothing(self, seed: int) -> Iterator[Chains]:
        """Each pass of minorminer visits every qubit that it may use, so it starts with a few."""
        room = _ROOM * self.job["expected"]
        while True:
            region = self.around([self.job["centre"]], room)
            chains = self.run(region, seed, tries=1 + (region is self.chip), chainlength_patience=1)
            if chains:
                yield from self.shortened(chains, seed)
            if chains or region is self.chip:
                return
            room *= _ROOM

    def from_earlier(self, seed: int) -> Iterator[Chains]:
        """From the chains of a matrix with the same bits, and more couplers."""
        yield from self.shortened(self.pruned(dict(enumerate(self.job["earlier"]))), seed)

    def from_a_clique(self, seed: int) -> Iterator[Chains]:
        """The bits take the chains of a clique, with neighbours near each other, and drop the
        qubits that they do not need. Bits beyond the largest clique are threaded in between."""
        if not (clique := self.clique()):
            return
        extra, is_next_to_extra = self.with_few_neighbours(len(self.source) - len(clique))
        order = np.lexsort((self.along_a_line(), ~is_next_to_extra)).tolist()
        chains = self.pruned(dict(zip((bit for bit in order if bit not in extra), clique)))
        if extra:
            starts = [chains, *(self.prolonged(chains, is_next_to_extra, way) for way in (0, 1))]
            settings = {"tries": 1, "chainlength_patience": 0, "max_no_improvement": 5}
            found = (self.run(self.chip, seed, fixed_chains=each, **settings) for each in starts)
            chains = self.pruned(next(filter(None, found), {}))
        if chains and self.job["is_dense"]:
            yield chains
        elif chains:
            yield from self.shortened(chains, seed)

    def shortened(self, chains: Chains, seed: int) -> Iterator[Chains]:
        """Longer and longer runs, so that little is lost when the time is up."""
        yield chains
        for patience in (2, _PASSES_WITHOUT_GAIN // 2, _PASSES_WITHOUT_GAIN):
            used = [qubit for chain in chains.values() for qubit in chain]
            settings = {"initial_chains": chains, "skip_initialization": True, "tries": 1}
            region = self.around(used, 2 * len(used) + 64)
            chains = self.run(region, seed, chainlength_patience=patience, **settings) or chains
            yield chains

    def run(self, region: Any, seed: int, **settings: Any) -> Chains:
        loops = [(bit, bit) for bit in self.source]  # or a bit with no coupler would get no chain
        couplers = [*self.job["couplers"], *loops]
        try:
            return dict(minorminer.find_embedding(couplers, region, random_seed=seed, **settings))
        except (RuntimeError, ValueError):  # the given chains leave no room, or are cut off
            return {}

    def around(self, qubits: list[int], size: float) -> Any:
        """The part of the chip that is nearest to these qubits."""
        if 1.5 * size >= len(self.chip):
            return self.chip
        nearest = (qubit for layer in nx.bfs_layers(self.chip, qubits) for qubit in layer)
        region = self.chip.subgraph(islice(nearest, int(size))).copy()
        # minorminer refuses chains that lie outside its target's largest component.
        return region if nx.is_connected(region) else self.around(qubits, 2 * size)

    def clique(self) -> list[list[int]]:
        """The chains of a clique with a place for each bit, or else of the largest. They are in
        the order in which they lie on the chip."""
        from minorminer import busclique

        graph, size = self.job["family_graph"], min(len(self.source), self.job["largest_clique"])
        while not (found := busclique.find_clique_embedding(size, graph, use_cache=False, seed=1)):
            if (size := size * 31 // 32) < max(len(self.source) // 2, 1):
                return []
        position = {qubit: at for at, qubit in enumerate(graph)}
        chains = [[position[qubit] for qubit in chain] for chain in found.values()]
        middles = np.array([self.job["cells"][chain].mean(axis=0) for chain in chains])
        direction = np.linalg.svd(middles - middles.mean(axis=0), full_matrices=False)[2][0]
        return [chains[at] for at in np.argsort(middles @ direction, kind="stable")]

    def along_a_line(self) -> Any:
        """A place for each bit that keeps its couplers short: the Fiedler vector."""
        coupled = nx.to_numpy_array(self.source) + 1e-3 / len(self.source)
        return np.linalg.eigh(np.diag(coupled.sum(axis=1)) - coupled)[1][:, 1].round(9)

    def with_few_neighbours(self, count: int) -> tuple[list[int], Any]:
        """So many bits, and flags for them and their neighbours."""
        coupled = nx.to_numpy_array(self.source) + np.eye(len(self.source))
        bits, is_reached = list[int](), np.zeros(len(coupled), bool)
        for _ in range(count):
            news = coupled @ ~is_reached
            news[bits] = np.inf
            bits.append(int(news.argmin()))
            is_reached |= coupled[bits[-1]] > 0
        return bits, is_reached

    def prolonged(self, chains: Chains, flags: Any, way: int) -> Chains:
        """The flagged bits' chains run on through the free qubits that lie one way."""
        tracks, used = self.job["tracks"], {qubit for chain in chains.values() for qubit in chain}
        longer = {bit: list(chain) for bit, chain in chains.items()}
        for bit, chain in longer.items():
            for qubit in chain if flags[bit] else ():  # it grows meanwhile
                for other in self.chip[qubit] if self.job["is_vertical"][qubit] == way else ():
                    if other not in used and tracks[other] == tracks[qubit]:
                        used.add(other)
                        chain.append(other)
        return longer

    def pruned(self, chains: Chains) -> Chains:
        """Takes qubits off the ends of the chains, in turn, while every coupler keeps a place."""
        owner = {qubit: bit for bit, chain in chains.items() for qubit in chain}

        def partners(qubit: int) -> Counter[int]:
            return Counter(owner[other] for other in self.chip[qubit] if other in owner)

        places = {bit: sum(map(partners, chain), Counter[int]()) for bit, chain in chains.items()}
        chains, open_bits = {bit: list(chain) for bit, chain in chains.items()}, list(chains)

        def shorten(bit: int) -> bool:
            for qubit in chains[bit]:
                own = partners(qubit)
                needed = own.keys() & self.source[bit].keys()
                if own[bit] == 1 and all(places[bit][other] > own[other] for other in needed):
                    for other in needed:
                        places[bit][other] -= own[other]
                        places[other][bit] -= own[other]
                    chains[bit].remove(qubit)
                    del owner[qubit]
                    return True
            return False

        while open_bits := list(filter(shorten, open_bits)):
            pass
        return chains


if __name__ == "__main__":
    job = pickle.load(sys.stdin.buffer)
    embedder = Embedder(job)
    for number, method, seed in job["attempts"]:
        for chains in getattr(embedder, method)(seed):
            in_order = [sorted(map(int, chains[bit])) for bit in sorted(chains)]
            print(json.dumps([number, in_order]), flush=True)
