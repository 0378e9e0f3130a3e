"""What the words for graphs mean, in NetworkX."""

import networkx as nx


def chosen_part(graph, chosen, over_edges):
    return graph.edge_subgraph(chosen) if over_edges else graph.subgraph(chosen)


def is_circuit(part):
    """Whether it is one cycle."""
    cycles = list(nx.simple_cycles(part))
    return not part or [len(cycle) for cycle in cycles] == [len(part)] == [part.size()]


def accepts(word, graph, part, over_edges, terminals=None):
    if word == "circuit":
        return len(part) == len(graph) and is_circuit(part)
    if word == "acyclic":
        return next(nx.simple_cycles(part), None) is None
    parts = list(nx.connected_components(part.to_undirected()))
    if terminals is None:
        return len(parts) <= 1
    return len(terminals) <= over_edges or any(set(terminals) <= each for each in parts)
