"""The graph of a chip: an ideal one by name, a saved one, or a sampler's."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from qcomp.chips.composites import is_chip, with_its_chip
from qcomp.chips.ranges import RANGES
from qcomp.data.graph import GraphData, graph_from, is_networkx
from qcomp.data.reading import read_data
from qcomp.errors import Code, SpecError
from qcomp.limits import check_limit

_USUAL_SIZE = {"chimera": 16, "pegasus": 16, "zephyr": 12}
_QUBITS_PER_SQUARE = {"chimera": 8, "pegasus": 24, "zephyr": 48}


@dataclass(frozen=True, eq=False)
class Topology:
    """`graph` is from NetworkX; if it is of a known family, it has dwave.graphs' attributes."""

    name: str
    graph: Any
    # Those of a solver's properties that limit its fields and couplings.
    ranges: Mapping[str, Any] = field(default_factory=dict)


def topology_of(topology: Any, option: str = "topology") -> Topology:
    if isinstance(topology, Topology):
        return topology
    if is_networkx(topology):
        return Topology(topology.name or "the given graph", topology)
    if is_chip(topology := with_its_chip(topology)):
        properties = getattr(topology, "properties", None) or {}
        name = str(properties.get("chip_id") or type(topology).__name__)
        graph = chip_graph(topology.nodelist, topology.edgelist, properties.get("topology"))
        return Topology(name, graph, _ranges_in(properties))
    if isinstance(topology, str) and (
        named := re.fullmatch(r"(\w+)(?::([1-9][0-9]{0,8}))?", topology.lower())
    ):
        if named[1] in _USUAL_SIZE:
            return _ideal(named[1], int(named[2] or _USUAL_SIZE[named[1]]))
    if isinstance(topology, str | os.PathLike) and os.path.isfile(topology):
        return _saved(topology)
    note = (
        "it is chimera:12, pegasus:16 or zephyr:12 in any size, a file with a chip's graph, or a "
        "sampler"
    )
    note += '; or "int:N", "int:N:M" or "gates"' * (option == "target")
    raise SpecError(Code.BAD_OPTION, f"there is no {option} {topology!r}", note=note)


@lru_cache(maxsize=4)
def _ideal(family: str, size: int) -> Topology:
    check_limit(
        "size",
        100 * _QUBITS_PER_SQUARE[family] * size**2,
        f"{family}:{size} would take {{}} entries",
    )
    return Topology(f"{family}:{size}", _family_graph(family, [size]))


def _family_graph(family: str, shape: list[int], **parts: Any) -> Any:
    import dwave.graphs

    return getattr(dwave.graphs, f"{family}_graph")(*shape, **parts)


def _ranges_in(properties: Any) -> dict[str, Any]:
    return {name: list(properties[name]) for name in RANGES if properties.get(name)}


def _saved(path: str | os.PathLike[str]) -> Topology:
    """A sampler's `properties` saved as JSON, or any graph file."""
    saved = read_data(path)
    if isinstance(saved, dict) and isinstance(saved.get("couplers"), list):
        graph, topology = (
            graph_from(
                {"vertices": saved.get("qubits", ()), "edges": saved["couplers"]}, "the chip"
            ),
            saved.get("topology"),
        )
    else:
        graph, topology = (
            saved if isinstance(saved, GraphData) else graph_from(saved, "the chip"),
            None,
        )
    qubits = list(graph.vertices.members)
    couplers = [(qubits[u], qubits[v]) for u, v in zip(graph.tails.tolist(), graph.heads.tolist())]
    ranges = _ranges_in(saved) if isinstance(saved, dict) else {}
    return Topology(os.fspath(path), chip_graph(qubits, couplers, topology), ranges)


def family_of(graph: Any) -> dict[str, Any] | None:
    """As a solver's `topology` property has it, for a graph whose qubits have the usual numbers."""
    facts = graph.graph
    if facts.get("family") not in _USUAL_SIZE or facts.get("labels") != "int":
        return None
    shapes = {
        "chimera": ("rows", "columns", "tile"),
        "pegasus": ("rows",),
        "zephyr": ("rows", "tile"),
    }
    return {"type": facts["family"], "shape": [facts[name] for name in shapes[facts["family"]]]}


def chip_graph(qubits: Any, couplers: Any, topology: Any) -> Any:
    import networkx as nx

    if isinstance(topology, dict) and topology.get("type") in _USUAL_SIZE and topology.get("shape"):
        return _family_graph(
            topology["type"], topology["shape"], node_list=qubits, edge_list=couplers
        )
    graph = nx.Graph()
    graph.add_nodes_from(qubits)
    graph.add_edges_from(edge for edge in couplers if edge[0] != edge[1])
    return graph
