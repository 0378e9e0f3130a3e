"""Each kind of structure that the search's moves know, against CP-SAT's proved optimum."""

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.builder.style import FOR_SEARCH
from qcomp.compiler import program_of
from qcomp.solving.search.kernel.machine_code import COMPILER
from tests.support.walks import landscape_of, walk_on

DRAW = np.random.default_rng(3)
PLACES = DRAW.integers(0, 60, (8, 2))
KM = np.abs(PLACES[:, None] - PLACES).sum(axis=2)
TASKS = {"d": DRAW.integers(1, 9, (8, 2)), "u": DRAW.integers(1, 5, 8)}
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
nx.set_edge_attributes(GRID, dict(zip(GRID.edges, DRAW.integers(1, 9, 24).tolist())), "weight")

ARCS = """given km[0..7, 0..7]: int  let C = 1..7
var go[a in 0..7, b in 0..7 if a != b]: binary  var load[c in C]: int in c..12
minimize sum(km[a, b] * go[a, b] for a in 0..7, b in 0..7 if a != b)
require for a in C, b in C if a != b: go[a, b] implies load[b] >= load[a] + b
"""
DEGREES = """require for c in C: exactly one of (go[a, c] for a in 0..7 if a != c)
require for c in C: exactly one of (go[c, b] for b in 0..7 if b != c)
"""
TIMES = """given d[0..7, 0..1], u[0..7]: int  var s[0..7]: int in 0..60
"""
SPAN = """minimize max(s[t] + d[t, 0] for t in 0..7)
require for t in 0..4: s[t] + d[t, 0] <= s[t + 3]
"""
MODES = """var m[0..7]: one of 0..1  let end[t in 0..7] = s[t] + d[t, m[t]]
minimize max(end)  require for t in 0..3: end[t] <= s[t + 4]
"""
# Each with the part of the landscape that should have found its structure.
CASES = {
    "tour": (
        "tsp",
        {"dist": DRAW.integers(1, 99, (14, 14))},
        lambda found: found.links.legs is not None,
    ),
    "routes": (f"{ARCS}require routes(go, 0)", {"km": KM}, lambda found: found.routes),
    "routes spelt out": (ARCS + DEGREES, {"km": KM}, lambda found: found.routes),
    "pairs": (
        f"{TIMES}{SPAN}require for k in 0..1: "
        "no_overlap((s[t], d[t, 0]) for t in 0..7 if t % 2 == k)",
        TASKS,
        lambda found: found.orders,
    ),
    "crew": (
        f"{TIMES}{SPAN}require cumulative(((s[t], d[t, 0], u[t]) for t in 0..7), 5)",
        TASKS,
        lambda found: found.schedule.held,
    ),
    "machines to choose": (
        f"{TIMES}{MODES}require for k in 0..1: "
        "no_overlap((s[t], d[t, k], m[t] == k) for t in 0..7)",
        TASKS,
        lambda found: found.schedule.held,
    ),
    "modes, and a crew to hire": (
        f"{TIMES}{MODES}var crew: int in 3..7  prefer crew <= 4 otherwise pay 6\n"
        "require cumulative(((s[t], d[t, m[t]] / 2, u[t] + m[t]) for t in 0..7), crew)",
        TASKS,
        lambda found: found.schedule.held,
    ),
    "tree": (
        "steiner_tree",
        {"G": GRID, "Terminals": [0, 3, 9, 15]},
        lambda found: found.graphs.parts,
    ),
    "connected": ("connected_dominating_set", GRID, lambda found: found.graphs.parts),
    "sites": (
        "facility_location",
        {"opening": DRAW.integers(30, 60, 8), "serving": KM},
        lambda found: len(found.followers) == 8,
    ),
    "colours": ("graph_colouring", nx.mycielski_graph(4), lambda found: len(found.followers)),
}


@pytest.mark.parametrize("name", CASES)
def test_a_walk_reaches_the_optimum_and_passes_only_true_solutions(name):
    text, data, has_structure = CASES[name]
    problem = qcomp.load_problem(text + "\n" * (" " in text), data)
    program, exact = program_of(problem, FOR_SEARCH), qcomp.solve(problem, "exact", workers=1)
    assert exact.optimal
    assert has_structure(landscape_of(program))
    COMPILER.begin()
    walk, lowest = walk_on(program), np.inf
    while lowest > exact.best.objective and walk.clock < 3e7:
        walk.run(1.1 * walk.clock + 1e4, lambda: False)
        here = None if walk.state.broken_count else (walk.state.objective, walk.point)
        for objective, point in filter(None, (walk.news(), here)):
            point = program.complete(point[:, None])[:, 0]
            assert program.is_solution(point)
            assert program.objective.at(point).item(0) == pytest.approx(objective)
            lowest = min(lowest, objective)
    assert lowest == pytest.approx(exact.best.objective)
