"""Graph formats that NetworkX and SciPy parse: GML, GraphML, graph6 and Matrix Market."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qcomp.data.graph import GraphData, from_adjacency, from_networkx
from qcomp.data.scalars import member_from_text
from qcomp.matrix_market import read_matrix_market
from qcomp.textfile import TextFile


def read_gml(file: TextFile) -> GraphData:
    import networkx as nx

    # NetworkX refuses a repeated edge unless the file calls itself a multigraph.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", file.text, count=1)
    text = re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    return from_networkx(_parsed(file, "GML", lambda: nx.parse_gml(text, label="id")))


def read_graphml(file: TextFile) -> GraphData:
    import networkx as nx

    if "<!ENTITY" in file.text:
        line = file.text.count("\n", 0, file.text.index("<!ENTITY")) + 1
        raise file.error(line, "XML entities are not read", "write their text in place")
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", file.text)  # it is decoded already
    if not re.search(r"<graphml[^>]*\sxmlns=", text):
        text = text.replace("<graphml", f'<graphml xmlns="{nx.GraphMLReader.NS_GRAPHML}"', 1)
    graph = _parsed(file, "GraphML", lambda: nx.parse_graphml(text, force_multigraph=True))
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        for *_, attributes in items:
            attributes |= graph.graph.get(f"{kind}_default", {}) | attributes
    numbered = {label: member_from_text(label) for label in graph}
    if len(set(numbered.values())) == len(graph):
        graph = nx.relabel_nodes(graph, numbered)
    return from_networkx(graph)


def read_graph6(file: TextFile) -> GraphData:
    import networkx as nx

    line = file.pick(list(file.lines()))
    code = line.words[0].removeprefix(">>graph6<<")
    if len(line.words) > 1 or not re.fullmatch("[?-~]+", code):
        raise file.error(line.number, "this is not graph6, whose characters run from ? to ~")
    return from_networkx(
        _parsed(file, "graph6", lambda: nx.from_graph6_bytes(code.encode()), line.number)
    )


def read_matrix_market_graph(file: TextFile) -> GraphData:
    """Vertices count from 1. A pattern has no weights."""
    matrix, is_pattern = read_matrix_market(file)
    graph = from_adjacency(matrix, file.name, first=1)
    return replace(graph, edge_attributes={}) if is_pattern else graph


def _parsed(
    file: TextFile, format_name: str, parse: Callable[[], Any], line: int | None = None
) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse()
    except MemoryError:
        raise
    except Exception as error:  # on bad input these parsers raise whatever they run into
        place = re.search(r"line (\d+)|at \((\d+),", str(error))
        line = min(int(place[1] or place[2]), file.last_line) if place else line
        raise file.error(line, f"not valid {format_name}: {error}") from None
