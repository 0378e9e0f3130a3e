"""A small file of each text format, the problem that it feeds, and the same data in Python."""

import networkx as nx
import numpy as np

KITE = [(1, 2, 3), (1, 3, 1.5), (2, 3, 2), (3, 4, 7)]
_LINES = "".join(f"{u} {v} {w}\n" for u, v, w in KITE)
_ITEMS = {
    "value": {"café": 4, "b": 2.5, "c": 3},
    "weight": {"café": 3, "b": 1, "c": 2},
    "capacity": 4,
}
_DISTANCES = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
_CLAUSES = {
    "Variables": [1, 2, 3],
    "positive": {1: [1], 2: [2, 3], 3: []},
    "negative": {1: [2], 2: [], 3: [1, 3]},
}


def _kite(shift=0):
    graph = nx.Graph()
    graph.add_weighted_edges_from((u + shift, v + shift, w) for u, v, w in KITE)
    return graph


def _numbered(values):
    return dict(enumerate(values, 1))


_FILES = {
    "g.gr": ("edge_cover", "c a kite\np ds 4 4\n1 2\n1 3\n2 3\n3 4\n", _kite()),
    "g.col": (
        "weighted_edge_cover",
        "c a kite\np edge 4 4\n" + "".join(f"e {line}\n" for line in _LINES.splitlines()),
        _kite(),
    ),
    "g.alist": ("edge_cover", "4\n1 2\n0 2\n0 1 3\n2\n", _kite(-1)),
    "g.graph": (
        "weighted_edge_cover",
        "% a kite\n4 4 1\n2 3 3 1.5\n1 3 3 2\n1 1.5 2 2 4 7\n3 7\n",
        _kite(),
    ),
    "g.edges": ("weighted_edge_cover", _LINES, _kite()),
    "gset.txt": ("weighted_edge_cover", "4 4\n" + _LINES, _kite()),
    "snap.txt": ("edge_cover", "# Nodes: 4 Edges: 4\n1\t2\n1\t3\n2\t3\n3\t4\n", _kite()),
    "g.mtx": (
        "weighted_edge_cover",
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n2 1 3\n3 1 1.5\n3 2 2\n4 3 7\n",
        _kite(),
    ),
    "g.gml": (
        "weighted_edge_cover",
        "graph [\n"
        + "".join(f"node [ id {v} ]\n" for v in range(1, 5))
        + "".join(f"edge [ source {u} target {v} weight {w} ]\n" for u, v, w in KITE)
        + "]\n",
        _kite(),
    ),
    "g.graphml": (
        "weighted_edge_cover",
        '<?xml version="1.0" encoding="UTF-8"?>\n<graphml>\n'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>3</default></key>\n'
        '<graph edgedefault="undirected">\n<edge source="1" target="2"/>\n'
        + "".join(
            f'<edge source="{u}" target="{v}"><data key="w">{w}</data></edge>\n'
            for u, v, w in KITE[1:]
        )
        + "</graph>\n</graphml>\n",
        _kite(),
    ),
    "g.g6": ("edge_cover", "Cx\n", _kite(-1)),
    "g.csv": ("weighted_edge_cover", "source,target,weight\n" + _LINES.replace(" ", ","), _kite()),
    "items.csv": ("knapsack", "item,value,weight,capacity\ncafé,4,3,4\nb,2.5,1,\nc,3,2,\n", _ITEMS),
    "items.tsv": (
        "knapsack",
        "capacity\t4\nitem\tvalue\tweight\ncafé\t4\t3\nb\t2.5\t1\nc\t3\t2\n",
        _ITEMS,
    ),
    "items.json": (
        "knapsack",
        '{\n"value": {"café": 4, "b": 2.5, "c": 3},\n"weight": [3, 1, 2],\n'
        '"Items": ["café", "b", "c"],\n"capacity": 4\n}\n',
        _ITEMS,
    ),
    "items.toml": (
        "knapsack",
        'Items = ["café", "b", "c"]\ncapacity = 4\nvalue = [4, 2.5, 3]\nweight = [3, 1, 2]\n',
        _ITEMS,
    ),
    "dist.csv": (
        "tsp",
        ",a,b,c\na,0,3,5\nb,3,0,4\nc,5,4,0\n",
        {"City": ["a", "b", "c"], "dist": _DISTANCES},
    ),
    "three.tsp": (
        "tsp",
        "NAME: three\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 "
        "0\n2 3 0\n3 3 4\nEOF\n",
        {"City": [1, 2, 3], "dist": _DISTANCES},
    ),
    "qap.dat": (
        "qap",
        "2\n0 3\n1 0\n0 5\n7 0\n",
        {"Facility": [1, 2], "Site": [1, 2], "flow": [[0, 3], [1, 0]], "dist": [[0, 5], [7, 0]]},
    ),
    "scp.txt": (
        "set_cover",
        "2 3\n4 5 6\n2 1 3\n2 2 3\n",
        {
            "Elements": [1, 2],
            "cost": _numbered([4, 5, 6]),
            "contents": _numbered([[1], [2], [1, 2]]),
        },
    ),
    "kp.txt": (
        "knapsack",
        "3 4\n4 3\n2.5 1\n3 2\n",
        {"value": _numbered([4, 2.5, 3]), "weight": _numbered([3, 1, 2]), "capacity": 4},
    ),
    "mknap.txt": (
        "multi_knapsack",
        "1\n3 2 0\n4 2 3\n3 1 2\n1 2 2\n4 3\n",
        {
            "Items": [1, 2, 3],
            "Resources": [1, 2],
            "value": [4, 2, 3],
            "weight": np.array([[3, 1, 2], [1, 2, 2]]),
            "capacity": [4, 3],
        },
    ),
    "f.cnf": ("max_sat", "c three\np cnf 3 3\n1 -2 0\n2 3 0\n-1 -3 0\n%\n0\n", _CLAUSES),
    "f.wcnf": (
        "max_sat",
        "h 1 -2 0\n4 2 3 0\n2 -1 -3 0\n",
        _CLAUSES | {"hard": {1: True}, "weight": {2: 4, 3: 2}},
    ),
}
_SMALL_PROGRAM = (
    "var a: binary\nvar n: int in 0..3\nmaximize 2*a + 1.5*n\nrequire cap: 2*a + n <= 3\n"
)
_MODELS = {
    "m.qp": "# café\n" + _SMALL_PROGRAM,
    "m.lp": (
        "\\ café\nMaximize\n obj: 2 a + 1.5 n\nSubject To\n cap: 2 a + n <= 3\nBinary\n a\n"
        "General\n n\nEnd\n"
    ),
    "m.mps": (
        "NAME m\nOBJSENSE\n    MAX\nROWS\n N  obj\n L  cap\nCOLUMNS\n    M1 'MARKER' 'INTORG'\n"
        "    a obj 2 cap 2\n    n obj 1.5 cap 1\n    M2 'MARKER' 'INTEND'\nRHS\n    rhs cap 3\n"
        "BOUNDS\n UP b a 1\n UP b n 3\nENDATA\n"
    ),
}

# By file name: the problem, or None if the file is one, and the file's text.
SAMPLES = {name: entry[:2] for name, entry in _FILES.items()} | {
    name: (None, text) for name, text in _MODELS.items()
}
# By file name: arguments of compile_problem that must give the same model.
SAME_IN_PYTHON = {name: entry[::2] for name, entry in _FILES.items()} | dict.fromkeys(
    _MODELS, (_SMALL_PROGRAM,)
)


def fingerprint(model):
    return model.labels, model.matrix.toarray().tolist(), model.offset, model.sense
