"""Graph formats that NetworkX and SciPy parse: GML, GraphML, graph6 and Matrix Market."""

from __future__ import annotations

import re
from dataclasses import replace

from qcomp.data.graph import GraphData, from_adjacency, from_networkx
from qcomp.data.matrix_market import read_matrix_market
from qcomp.data.scalars import member_from_text
from qcomp.data.textfile import TextFile


def read_gml(file: TextFile) -> GraphData:
    import networkx as nx

    # NetworkX refuses a repeated edge unless the file calls itself a multigraph.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", file.text, count=1)
    text = re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    with file.parsing("valid GML"):
        graph = nx.parse_gml(text, label="id")
    return from_networkx(graph)


def read_graphml(file: TextFile) -> GraphData:
    import networkx as nx

    if "<!ENTITY" in file.text:
        line = file.text.count("\n", 0, file.text.index("<!ENTITY")) + 1
        raise file.error(line, "XML entities are not read", "write their text in place")
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", file.text)  # it is decoded already
    if not re.search(r"<graphml[^>]*\sxmlns=", text):
        text = text.replace("<graphml", f'<graphml xmlns="{nx.GraphMLReader.NS_GRAPHML}"', 1)
    with file.parsing("valid GraphML"):
        graph = nx.parse_graphml(text, force_multigraph=True)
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
    with file.parsing("valid graph6", line.number):
        graph = nx.from_graph6_bytes(code.encode())
    return from_networkx(graph)


def read_matrix_market_graph(file: TextFile) -> GraphData:
    """Vertices count from 1. A pattern has no weights."""
    matrix, is_pattern = read_matrix_market(file)
    graph = from_adjacency(matrix, file.name, first=1)
    return replace(graph, edge_attributes={}) if is_pattern else graph
