"""Finds chains of qubits for a matrix's bits: the best of several attempts, within a firm time."""

from __future__ import annotations

import json
import pickle
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.chips.lattice import lattice_of
from qcomp.chips.topologies import Topology
from qcomp.columns.arrays import Array
from qcomp.errors import Code, SolverError, plural
from qcomp.support.control import Control
from qcomp.support.cores import available_cores, child_environment

Chains = Sequence[Sequence[Any]]

_SCRIPT = Path(__file__).with_name("embedder_process.py")
# From this share of all possible couplers, and so many bits, nothing beats a clique's chains.
_DENSE, _LARGE_CLIQUE = 0.25, 64
# A clique's chains are tried from so many bits on, and for up to so many times its size.
_SMALLEST_CLIQUE, _MOST_BEYOND_A_CLIQUE = 13, 1.5
_CLIQUE_PER_ROW = {"chimera": (4, 0), "pegasus": (12, -12), "zephyr": (16, -8)}


def find_chains(
    matrix: sparse.csr_array,
    topology: Topology,
    control: Control,
    tries: int,
    earlier: Chains | None = None,
) -> list[list[Any]] | None:
    """The fewest qubits win, then the shortest chains. `earlier` chains, which must fit the
    matrix, are a start for shorter ones; with no `tries` they are the only one."""
    graph, qubits, size = topology.graph, list(topology.graph), matrix.shape[0]
    couplers = sparse.triu(matrix, 1).tocoo()
    if size > len(qubits) or couplers.nnz > graph.number_of_edges():
        return None
    if not couplers.nnz:
        return [[qubit] for qubit in _in_few_cells(graph)[:size]]
    position = {qubit: at for at, qubit in enumerate(qubits)}
    job = {
        "bits": size,
        "couplers": list(zip(couplers.row.tolist(), couplers.col.tolist())),
        "qubits": len(qubits),
        "target": [(position[u], position[v]) for u, v in graph.edges],
        "centre": max(position.values(), key=lambda at: graph.degree(qubits[at])),
        "expected": expected_qubits(matrix, topology),
        "is_dense": size > _LARGE_CLIQUE and couplers.nnz >= _DENSE * size * (size - 1) / 2,
        "earlier": earlier and [[position[qubit] for qubit in chain] for chain in earlier],
    }
    methods = ["from_earlier"] * bool(earlier) * (1 if tries else 2)
    if lattice := lattice_of(graph):
        cells = np.column_stack([lattice.x, lattice.y])
        job["centre"] = int(np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin())
        if tries and _SMALLEST_CLIQUE <= size <= _MOST_BEYOND_A_CLIQUE * largest_clique(topology):
            job |= {"family_graph": graph, "largest_clique": largest_clique(topology)}
            job |= {"cells": cells, "tracks": lattice.tracks, "is_vertical": lattice.is_vertical}
            methods.append("from_a_clique")
    if not (job["is_dense"] and size <= largest_clique(topology)):
        methods += ["from_nothing"] * tries
    attempts = list(zip(range(len(methods)), methods, control.seeds(len(methods))))
    if not (found := _attempts(job, attempts, control)):
        return [list(chain) for chain in earlier] if earlier else None
    _, chains = min(
        found, key=lambda each: (sum(map(len, each[1])), max(map(len, each[1])), each[0])
    )
    return [[qubits[at] for at in chain] for chain in chains]


def largest_clique(topology: Topology) -> int:
    """That of the family's graph with no faults; 0 for a graph of no known family."""
    facts = topology.graph.graph
    per_row, rest = _CLIQUE_PER_ROW.get(facts.get("family"), (0, 0))
    return int(per_row * facts.get("rows", 0) + rest)


def expected_qubits(matrix: sparse.csr_array, topology: Topology) -> float:
    """A rough estimate. A bit with d couplers needs a chain of (d - 2) / (D - 2) qubits of degree
    D, and good embeddings take two to four times that."""
    lengths = _least_lengths(_degrees(matrix), topology)
    return float(np.maximum(2.5 * lengths, 1).sum())


def _degrees(matrix: sparse.csr_array) -> Array:
    couplers = sparse.triu(matrix, 1).tocoo()
    return np.bincount(np.append(couplers.row, couplers.col), minlength=matrix.shape[0])


def _least_lengths(degrees: Array, topology: Topology) -> Array:
    top = max((degree for _, degree in topology.graph.degree), default=0)
    return np.asarray((degrees - 2) / max(top - 2, 1))


def _in_few_cells(graph: Any) -> list[Any]:
    """The qubits, from one corner on, so that the first of them leave room for copies."""
    qubits, lattice = list(graph), lattice_of(graph)
    if lattice is None:
        return qubits
    order = np.argsort(np.maximum(np.abs(lattice.x - 1.4), np.abs(lattice.y - 1.4)), kind="stable")
    return [qubits[at] for at in order]


def _attempts(
    job: dict[str, Any], attempts: list[tuple[int, str, int]], control: Control
) -> list[tuple[int, list[list[int]]]]:
    count = min(control.workers or available_cores(), len(attempts))
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    children = [
        subprocess.Popen([sys.executable, "-P", str(_SCRIPT)], env=child_environment(), **pipes)
        for _ in range(count)
    ]

    def run(at: int) -> bytes:
        child, seconds = children[at], control.seconds_left
        try:
            output, errors = child.communicate(
                pickle.dumps(job | {"attempts": attempts[at::count]}), min(max(seconds, 0.01), 1e6)
            )
        except subprocess.TimeoutExpired:
            child.kill()
            return bytes(child.communicate()[0])
        if child.returncode > 0:
            raise SolverError(
                Code.SOLVER_FAILED,
                f"minorminer failed: {errors.decode(errors='replace').strip().splitlines()[-1]}",
            )
        return bytes(output)

    with ThreadPoolExecutor(count) as pool:
        try:
            lines = [
                line for output in pool.map(run, range(count)) for line in output.split(b"\n")[:-1]
            ]
        finally:
            for child in children:
                child.kill()
    return [(number, chains) for number, chains in map(json.loads, lines) if chains]


def no_embedding(
    matrix: sparse.csr_array, topology: Topology, cause: str, remedies: list[str]
) -> SolverError:
    degrees, graph = _degrees(matrix), topology.graph
    if len(degrees) > len(graph) or degrees.sum() > 2 * graph.number_of_edges():
        cause = "it has more bits or couplers than the chip"
    lengths = _least_lengths(degrees, topology)
    least = int(np.maximum(np.ceil(lengths), 1).sum())
    note = (
        f"{plural(len(degrees), 'bit')}, one with "
        f"{plural(int(degrees.max(initial=0)), 'coupler')}, need at least "
        f"{least:,} qubits, and in practice several times that; the chip has "
        f"{len(graph):,}\ntry {'; '.join(remedies)}"
    )
    return SolverError(Code.NO_EMBEDDING, f"no embedding in {topology.name}: {cause}", note=note)
