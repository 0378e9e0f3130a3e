"""Small random data for any problem, from the types of its `given`s."""

import itertools

import networkx as nx

STYLES = {
    "ties": lambda random: random.randint(1, 2),
    "zeros": lambda random: random.choice([0, 0, 1, 3]),
    "signs": lambda random: random.randint(-4, 6),
    "spread": lambda random: random.randint(1, 3) * 10 ** random.randint(0, 3),
    "offsets": lambda random: random.choice([0, 20]) + random.randint(1, 3),
    "decimals": lambda random: random.randint(-5, 30) / 10,
    "long floats": lambda random: random.uniform(-0.5, 2),
}


def random_data(spec, random):
    """Sets get sizes of their own, so tables are rectangular. A default is sometimes kept."""
    data, sets, real = {}, {}, random.choice(list(STYLES.values()))
    for name, (declarator, given) in spec.givens.items():
        kind, axes = given.type.kind, [sets.get(axis) for axis in declarator.axis_names]
        if kind in ("graph", "digraph"):
            data[name] = graph = _graph(random, kind)
            sets |= {"V": list(graph), "E": list(graph.edges)}
        elif kind == "set" and given.type.members is None:
            data[name] = sets[name] = list(range(random.choice([1, 2, 2, 3, 3, 4])))
        elif None not in axes and (given.default is None or random.random() < 0.7):
            members = given.type.members and sets[given.type.members.span.text.split()[0]]
            keys = [key[0] if len(key) == 1 else key for key in itertools.product(*axes)]
            values = {key: _value(random, kind, members, real) for key in keys}
            data[name] = values if axes else values[()]
    return data


def _graph(random, kind):
    graph = nx.empty_graph(random.randint(2, 4), nx.DiGraph if kind == "digraph" else nx.Graph)
    pairs = (itertools.permutations if kind == "digraph" else itertools.combinations)(graph, 2)
    density = random.choice([0.4, 0.7, 1])
    graph.add_edges_from(pair for pair in pairs if random.random() < density)
    return graph


def _value(random, kind, members, real):
    if kind == "set":
        return [member for member in members if random.random() < 0.5]
    if members:
        return random.choice(members)
    if kind == "bool":
        return random.random() < 0.3
    return random.randint(0, 3) if kind == "int" else real(random)
