"""An embedding: its file, and its check against a model and a chip."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from scipy import sparse

from qcomp.chips.topologies import Topology
from qcomp.data.textfile import TextFile, parse_json
from qcomp.errors import Code, SolverError, listing, plural
from qcomp.support.files import PathLike, write_safely

VERSION = 1


@dataclass(frozen=True, repr=False)
class Embedding:
    """`chains` gives the qubits of each bit, by its label.

    >>> embedding = qcomp.Embedding({"a": [0, 4], "b": [5]}, "chimera:1")
    >>> embedding.num_qubits, embedding.max_chain
    (3, 2)
    """

    chains: Mapping[str, Sequence[Any]]
    topology: str = ""
    _graph: Any = field(default=None, compare=False)

    def __repr__(self) -> str:
        sizes = f"{plural(len(self.chains), 'bit')} on {plural(self.num_qubits, 'qubit')}"
        return f"<Embedding in {self.topology}: {sizes}, chains up to {self.max_chain}>"

    @property
    def num_qubits(self) -> int:
        """The qubits of all chains together."""
        return sum(map(len, self.chains.values()))

    @property
    def max_chain(self) -> int:
        """The qubits of the longest chain."""
        return max(map(len, self.chains.values()), default=0)

    def save(self, path: PathLike) -> None:
        """Write it as JSON, which `solve` takes as its `embedding`.

        >>> qcomp.Embedding({"a": [0, 4], "b": [5]}, "chimera:1").save("chains.json")
        """
        document = {"format": "qcomp embedding", "version": VERSION, "topology": self.topology}
        write_safely(path, [json.dumps(document | {"chains": dict(self.chains)}).encode() + b"\n"])


class Labelled(Protocol):
    """What an embedding needs of a `Model`."""

    @property
    def matrix(self) -> sparse.csr_array: ...
    @property
    def labels(self) -> list[str]: ...


def fitted(given: Any, model: Labelled, target: Topology) -> Embedding:
    """An `Embedding`, a path, chains by label or chains in bit order, checked before any use."""
    chains = (
        read_chains(given)
        if isinstance(given, str | os.PathLike)
        else getattr(given, "chains", given)
    )
    labels = model.labels
    if isinstance(chains, Sequence) and len(chains) != len(labels):
        raise _unfit(
            f"it has {plural(len(chains), 'chain')}, but the model has {plural(len(labels), 'bit')}"
        )
    chains = dict(zip(labels, chains)) if isinstance(chains, Sequence) else chains
    if not isinstance(chains, Mapping) or not all(
        isinstance(chain, list | tuple | set | frozenset) for chain in chains.values()
    ):
        raise _unfit("it must give a list of qubits for each bit")
    if missing := [label for label in labels if label not in chains]:
        raise _unfit(f"it has no chain for {listing(missing, most=4)}")
    embedding = Embedding(
        {label: [_hashable(qubit) for qubit in chains[label]] for label in labels},
        target.name,
        target.graph,
    )
    _check(embedding, model, target)
    return embedding


def saved_topology(given: Any) -> str | None:
    """The topology that an `Embedding`, or our own file of one, was made for."""
    if not isinstance(given, str | os.PathLike):
        return getattr(given, "topology", None) or None
    file = TextFile.open(given)
    document = parse_json(file) if file.text.lstrip()[:1] == "{" else {}
    name = document.get("topology")
    return name if isinstance(name, str) and re.fullmatch(r"[a-z]+:[0-9,:x]+", name) else None


def read_chains(path: PathLike) -> Any:
    """Our own file, or the paper's list of lists. That is Python, but is parsed as JSON."""
    file = TextFile.open(path)
    if file.text.lstrip()[:1] in "[(":
        as_json = re.sub(
            r"(?<=\d)L\b|,(?=\s*\])", "", file.text.replace("(", "[").replace(")", "]")
        )
        return parse_json(replace(file, content=as_json.encode()))
    document = parse_json(file)
    if not isinstance(document, dict) or document.get("format") != "qcomp embedding":
        return document
    if document.get("version") != VERSION:
        raise file.error(
            None,
            f"its format has version {document.get('version')}, and this qcomp reads {VERSION}",
            "upgrade qcomp",
        )
    return document.get("chains")


def _hashable(qubit: Any) -> Any:
    if isinstance(qubit, dict):
        raise _unfit("a qubit is a number")
    return tuple(map(_hashable, qubit)) if isinstance(qubit, list) else qubit


def _check(embedding: Embedding, model: Labelled, target: Topology) -> None:
    from dwave.embedding import diagnose_embedding

    labels = model.labels
    rows, columns = sparse.triu(model.matrix, 1).tocoo().coords
    source = source_graph(
        labels, [(labels[i], labels[j]) for i, j in zip(rows.tolist(), columns.tolist())]
    )
    for fault, *details in diagnose_embedding(embedding.chains, source, target.graph):
        raise _unfit(f"on {target.name}, {fault(*details)}")


def source_graph(nodes: Sequence[Any], edges: Sequence[tuple[Any, Any]]) -> Any:
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph


def _unfit(cause: str) -> SolverError:
    note = "an embedding holds for one graph, level, encoding and chip; the weights may change"
    return SolverError(Code.BAD_EMBEDDING, f"the embedding does not fit: {cause}", note=note)
