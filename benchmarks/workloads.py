"""The data of the speed benchmark, and the text and arrays that qcomp gets of it."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

from qcomp.language.catalogue import shipped_problem

COLOURING = """
given G: graph
given k: int
var colour[V]: one of 1..k
require differ for u in V, v in V if u < v and (u, v) in E: colour[u] != colour[v]
"""

MAX_3_SAT = """
given Variables, Clauses: set
given variable[Clauses, 0..2]: int
given negated[Clauses, 0..2]: bool
given weight[Clauses]: real
var x[Variables]: binary
prefer for c in Clauses: any(x[variable[c, k]] != negated[c, k] for k in 0..2)
    otherwise pay weight[c]
"""


def regular_edges(size: int) -> Any:
    """A random 6-regular graph: three Hamiltonian cycles that share no edge."""
    random, keys = np.random.default_rng(1), np.zeros(0, np.int64)
    while len(keys) < 3 * size:
        cycle = random.permutation(size)
        following = np.roll(cycle, 1)
        joined = np.sort(
            np.append(keys, np.minimum(cycle, following) * size + np.maximum(cycle, following))
        )
        keys = joined if np.diff(joined).all() else keys
    return np.column_stack(np.divmod(random.permutation(keys), size))


def dominating_set(size: int) -> SimpleNamespace:
    edges = regular_edges(size)
    arcs = np.vstack([edges, edges[:, ::-1], np.column_stack([np.arange(size)] * 2)])
    closed = arcs[np.lexsort(arcs.T[::-1]), 1].reshape(size, 7)
    return SimpleNamespace(
        n=size, closed=closed, weight=2, text=_text("dominating_set"), data={"G": edges}
    )


def tour(size: int) -> SimpleNamespace:
    upper = np.triu(np.random.default_rng(1).integers(1, 101, (size, size)), 1)
    dist = upper + upper.T
    return SimpleNamespace(n=size, dist=dist, weight=200, text=_text("tsp"), data={"dist": dist})


def knapsack(size: int) -> SimpleNamespace:
    random = np.random.default_rng(1)
    load, value = random.integers(1, 101, (5, size)), random.integers(1, 101, size)
    capacity = load.sum(axis=1) // 2
    data = {"value": value, "weight": load, "capacity": capacity}
    return SimpleNamespace(
        n=size,
        load=load,
        value=value,
        capacity=capacity,
        weight=101,
        text=_text("multi_knapsack"),
        data=data,
    )


def colouring(size: int) -> SimpleNamespace:
    return SimpleNamespace(text=COLOURING, data={"G": regular_edges(size), "k": 4})


def max_3_sat(size: int) -> SimpleNamespace:
    random, clauses = np.random.default_rng(1), 4 * size
    data = {
        "Variables": range(size),
        "variable": random.integers(0, size, (clauses, 3)),
        "negated": random.random((clauses, 3)) < 0.5,
        "weight": random.integers(1, 10, clauses),
    }
    return SimpleNamespace(text=MAX_3_SAT, data=data)


def _text(name: str) -> str:
    return shipped_problem(name).read_text()


WORKLOADS = {
    "ds": dominating_set,
    "tsp": tour,
    "knap": knapsack,
    "colour": colouring,
    "sat": max_3_sat,
}
