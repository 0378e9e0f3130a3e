"""How an embedded problem compares with the ranges that a chip's solver declares."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.columns.arrays import Array

RANGES = (
    "h_range",
    "j_range",
    "extended_j_range",
    "per_qubit_coupling_range",
    "per_group_coupling_range",
)
# As shares of the range of couplings: about how far a field and a coupling are off what was asked
# for ("Errors and Error Correction", in Ocean's documentation), and the temperature of a read.
FIELD_ERROR, COUPLING_ERROR, TEMPERATURE = 0.015, 0.01, 0.125
_UNLIMITED = (-np.inf, np.inf)


def worst_overshoot(bqm: Any, chip: Any, properties: Any) -> tuple[float, str]:
    """The largest ratio of a value to the end of its range, and the name of that range."""
    linear, (rows, columns, couplings), _ = bqm.to_numpy_vectors()
    ends, at_ends = np.append(rows, columns), np.tile(couplings, 2)
    j_range = "extended_j_range" if properties.get("extended_j_range") else "j_range"
    limited = {
        "h_range": (linear, (-4, 4)),
        j_range: (couplings, (-2, 1)),
        "per_qubit_coupling_range": (np.bincount(ends, at_ends), _UNLIMITED),
    }
    if properties.get("per_group_coupling_range"):
        sums = _group_sums(bqm, chip) if _has_known_groups(chip) else _extreme_sums(ends, at_ends)
        limited["per_group_coupling_range"] = (sums, _UNLIMITED)
    ratios = []
    for name, (values, usual) in limited.items():
        low, high = properties.get(name) or usual
        ratios.append((float(max(values.min(initial=0) / low, values.max(initial=0) / high)), name))
    ratio, name = max(ratios)
    return ratio or 1.0, name


def _has_known_groups(chip: Any) -> bool:
    """Ocean finds the groups from the qubits' numbers, on a Zephyr graph of the usual tile."""
    return (chip.graph.get("family"), chip.graph.get("tile")) == ("zephyr", 4)


def _group_sums(bqm: Any, chip: Any) -> Array:
    from dwave.system.coupling_groups import coupling_groups

    groups = coupling_groups(chip.subgraph(bqm.variables))
    return np.array([sum(bqm.adj[u].get(v, 0.0) for u, v in group) for group in groups])


def _extreme_sums(ends: Array, couplings: Array) -> Array:
    """Whatever a qubit's groups are, their sums lie between those of its couplings of each sign."""
    return np.append(
        np.bincount(ends, np.minimum(couplings, 0)), np.bincount(ends, np.maximum(couplings, 0))
    )
