"""Each shipped problem's example, against a direct search that knows nothing of the .qp file."""

import json
import math
import tomllib
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.language.catalogue import example_data, problem_names

PETERSEN, KITE = nx.petersen_graph(), nx.krackhardt_kite_graph()


def data(name):
    path = example_data(name)
    return (tomllib if path.suffix == ".toml" else json).loads(path.read_text())


def cells(name, separator=",", skip=1):
    return [line.split(separator) for line in example_data(name).read_text().splitlines()[skip:]]


def subsets(items):
    return (set(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


def fewest(items, suffices):
    return len(next(filter(suffices, subsets(list(items)))))


def roman():
    cycle = nx.cycle_graph(7)
    return min(
        sum(f)
        for f in product(range(3), repeat=7)
        if all(f[v] or 2 in (f[u] for u in cycle[v]) for v in cycle)
    )


def matching():
    graph = nx.Graph([(u, v, {"weight": int(w)}) for u, v, w in cells("matching")])
    return sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))


def max_cut():
    graph = nx.read_weighted_edgelist(example_data("max_cut"))
    return max(nx.cut_size(graph, side, weight="weight") for side in subsets(list(graph)))


def set_cover():
    contents, cost = data("set_cover").values()
    everything = set().union(*contents.values())
    return min(
        sum(cost[s] for s in sets)
        for sets in subsets(cost)
        if set().union(*(contents[s] for s in sets)) == everything
    )


def exact_cover():
    elements, contents = data("exact_cover").values()
    return fewest(contents, lambda sets: sorted(e for s in sets for e in contents[s]) == elements)


def knapsack():
    items = [(int(value), int(weight)) for _, value, weight in cells("knapsack", skip=2)]
    return max(
        sum(v for v, _ in taken) for taken in subsets(items) if sum(w for _, w in taken) <= 12
    )


def multi_knapsack():
    value, weight, capacity = data("multi_knapsack").values()
    fitting = (
        s
        for s in subsets(value)
        if all(sum(weight[r][i] for i in s) <= capacity[r] for r in capacity)
    )
    return max(sum(value[i] for i in taken) for taken in fitting)


def tsp():
    dist = [[int(cell) for cell in row[1:]] for row in cells("tsp")]
    return min(sum(dist[tour[t - 1]][tour[t]] for t in range(5)) for tour in permutations(range(5)))


def qap():
    _, flow, dist = map(np.array, data("qap").values())
    return min((flow * dist[np.ix_(site, site)]).sum() for site in permutations(range(4)))


def max_sat():
    clauses = [[int(word) for word in row[:-1]] for row in cells("max_sat", " ", skip=2)]
    return min(
        sum(w for w, *literals in clauses if not any((abs(x) in true) == (x > 0) for x in literals))
        for true in subsets(range(1, 5))
    )


def facility_location():
    opening, serving = data("facility_location").values()
    return min(
        sum(opening[f] for f in open_) + sum(min(c[f] for f in open_) for c in serving.values())
        for open_ in subsets(opening)
        if open_
    )


def job_shop():
    """Both jobs use machine 1 and then machine 2, so an order of the jobs is a schedule."""
    return min(
        max(a[0] + a[1], a[0] + b[0]) + b[1] for a, b in permutations(data("job_shop")["duration"])
    )


def roster():
    nurses, days, needed, off = data("roster").values()
    costs = []
    for teams in product(*(combinations(nurses, needed.get(day, 2)) for day in days)):
        loads = [sum(nurse in team for team in teams) for nurse in nurses]
        broken = sum(day in off.get(nurse, ()) for day, team in zip(days, teams) for nurse in team)
        costs += [max(loads) + 3 * broken] * (min(loads) >= 2)
    return min(costs)


def portfolio():
    _, gain, covariance, count = data("portfolio").values()
    gain, covariance = np.array([*gain.values()]), np.array(covariance)
    return max(
        gain[[*held]].sum() - covariance[np.ix_(held, held)].sum()
        for held in combinations(range(5), count)
    )


def assignment():
    cost = [[int(cell) for cell in row[1:]] for row in cells("assignment")]
    return min(
        sum(row[worker] for row, worker in zip(cost, chosen))
        for chosen in permutations(range(4), 3)
    )


def graph_of(name, kind=nx.Graph):
    if example_data(name).suffix == ".edges":
        return nx.read_edgelist(example_data(name), nodetype=int, data=[("weight", int)])
    edges = data(name)["G"]["edges"]
    return kind([(u, v, {"weight": weight[0] if weight else 1}) for u, v, *weight in edges])


def connected_dominating_set():
    graph = graph_of("connected_dominating_set")
    return fewest(
        graph, lambda s: nx.is_dominating_set(graph, s) and nx.is_connected(graph.subgraph(s))
    )


def steiner_tree():
    graph, terminals = graph_of("steiner_tree"), set(data("steiner_tree")["Terminals"])
    parts = (graph.subgraph(terminals | more) for more in subsets(list(graph)))
    return min(nx.minimum_spanning_tree(p).size("weight") for p in parts if nx.is_connected(p))


def degree_bounded_spanning_tree():
    trees = nx.SpanningTreeIterator(graph_of("degree_bounded_spanning_tree"))
    return min(tree.size("weight") for tree in trees if max(dict(tree.degree).values()) <= 3)


def feedback(name, kind):
    graph = graph_of(name, kind)
    return fewest(graph, lambda s: not list(nx.simple_cycles(graph.subgraph(set(graph) - s))))


def longest_path():
    graph = graph_of("longest_path", nx.DiGraph)
    paths = (path for u in graph for path in nx.all_simple_paths(graph, u, set(graph) - {u}))
    return max(nx.path_weight(graph, path, "weight") for path in paths)


def mixed_dominating_set():
    """A dominating set of the total graph."""
    graph = graph_of("mixed_dominating_set")
    total = nx.union(graph, nx.line_graph(graph))
    total.add_edges_from((end, edge) for edge in nx.line_graph(graph) for end in edge)
    return fewest(total, lambda s: nx.is_dominating_set(total, s))


def vehicle_routing():
    """Three customers are too much for one van: an order of them, cut in two."""
    graph, demand = graph_of("vehicle_routing", nx.DiGraph), data("vehicle_routing")["demand"]
    plans = [(order[:cut], order[cut:]) for order in permutations(demand) for cut in (1, 2)]
    return min(
        sum(nx.path_weight(graph, ["yard", *trip, "yard"], "weight") for trip in plan)
        for plan in plans
        if all(
            nx.is_path(graph, ["yard", *trip, "yard"]) and sum(map(demand.get, trip)) <= 3
            for trip in plan
        )
    )


def flexible_job_shop():
    time = data("flexible_job_shop")["time"]
    ends = []
    for machines, starts in product(product(*time.values()), product(range(4), repeat=3)):
        runs = [range(s, s + time[t][m]) for t, m, s in zip(time, machines, starts)]
        busy = [(machine, hour) for machine, run in zip(machines, runs) for hour in run]
        if len(set(busy)) == len(busy) and runs[0].stop <= runs[1].start:
            ends.append(max(run.stop for run in runs))
    return min(ends)


def project_scheduling():
    duration, before, capacity, uses, _ = data("project_scheduling").values()
    ends = []
    for starts in product(range(6), repeat=4):
        runs = {t: range(s, s + duration[t]) for t, s in zip(duration, starts)}
        if all(runs[p].stop <= runs[t].start for t in before for p in before[t]) and all(
            sum(uses[t].get(r, 0) for t in runs if day in runs[t]) <= capacity[r]
            for r, day in product(capacity, range(8))
        ):
            ends.append(max(run.stop for run in runs.values()))
    return min(ends)


def flow_shop():
    def length(jobs):
        sawn = painted = 0
        for saw, paint in jobs:
            sawn += int(saw)
            painted = max(painted, sawn) + int(paint)
        return painted

    return min(map(length, permutations(zip(*(row[1:] for row in cells("flow_shop"))))))


def shortest_rounds(length, is_allowed, vans):
    """Over the three stops after the depot, 0."""
    plans = (
        [(0, *order[a:b], 0) for a, b in pairwise((0, *sorted(cuts), 3))]
        for order in permutations((1, 2, 3))
        for cuts in subsets((1, 2))
    )
    return min(
        sum(length(a, b) for trip in plan for a, b in pairwise(trip))
        for plan in plans
        if len(plan) <= vans and all(map(is_allowed, plan))
    )


def capacitated_routing():
    places, demand = [(0, 0), (3, 4), (6, 0), (-4, 3)], [0, 2, 2, 1]
    return shortest_rounds(
        lambda a, b: round(math.dist(places[a], places[b])),
        lambda trip: sum(demand[stop] for stop in trip) <= 4,
        vans=3,
    )


def routing_with_time_windows():
    _, travel, opens, closes, vans = data("routing_with_time_windows").values()

    def is_in_time(trip):
        now = 0
        return all(
            (now := max(now + travel[a][b], opens[b])) <= closes[b] for a, b in pairwise(trip)
        )

    return shortest_rounds(lambda a, b: travel[a][b], is_in_time, vans)


def generalised_assignment():
    cost, need, capacity = map(np.array, data("generalised_assignment").values())
    plans = (np.eye(2)[:, agents] for agents in product(range(2), repeat=4))
    return min((cost * x).sum() for x in plans if ((need * x).sum(axis=1) <= capacity).all())


def p_median():
    dist, p = data("p_median").values()
    return min(sum(min(row[d] for d in own) for row in dist) for own in combinations(range(4), p))


GRID, SMALL_GRID, FRUCHT = nx.grid_2d_graph(3, 4), nx.grid_2d_graph(3, 3), nx.frucht_graph()
OPTIMA = {
    # The first four are the paper's.
    "dominating_set": lambda: 2,
    "edge_cover": lambda: 15,
    "weighted_dominating_set": lambda: 5,
    "weighted_edge_cover": lambda: 30,
    "total_dominating_set": lambda: fewest(
        PETERSEN, lambda s: all(s & set(PETERSEN[v]) for v in PETERSEN)
    ),
    "k_dominating_set": lambda: fewest(
        SMALL_GRID, lambda s: all(v in s or len(s & set(SMALL_GRID[v])) >= 2 for v in SMALL_GRID)
    ),
    "roman_domination": roman,
    "vertex_cover": lambda: fewest(
        FRUCHT, lambda s: all(u in s or v in s for u, v in FRUCHT.edges)
    ),
    "independent_set": lambda: max(map(len, nx.find_cliques(nx.complement(PETERSEN)))),
    "clique": lambda: max(map(len, nx.find_cliques(KITE))),
    "weighted_clique": lambda: max(2 + 3 + 2, 2 + 4, 4 + 5, 3 + 5),  # its four maximal cliques
    "graph_colouring": lambda: 3,  # an odd cycle
    "graph_partition": lambda: min(nx.cut_size(GRID, half) for half in combinations(GRID, 6)),
    "bin_packing": lambda: 2,  # 14 in bins of 7: 5 + 2 and 4 + 3
    "number_partition": lambda: min(
        (31 - 2 * sum(heap)) ** 2 for heap in subsets([8, 7, 6, 5, 4, 1])
    ),
    **dict.fromkeys(["queens", "hamiltonian_cycle", "graph_isomorphism", "sudoku"], lambda: 0),
    "feedback_vertex_set": lambda: feedback("feedback_vertex_set", nx.Graph),
    "directed_feedback_vertex_set": lambda: feedback("directed_feedback_vertex_set", nx.DiGraph),
    **{each.__name__: each for each in (connected_dominating_set, steiner_tree, longest_path)},
    **{each.__name__: each for each in (degree_bounded_spanning_tree, mixed_dominating_set)},
    **{each.__name__: each for each in (vehicle_routing, capacitated_routing, p_median, flow_shop)},
    **{each.__name__: each for each in (routing_with_time_windows, generalised_assignment)},
    **{each.__name__: each for each in (project_scheduling, flexible_job_shop)},
    **{
        each.__name__: each
        for each in (matching, max_cut, set_cover, exact_cover, knapsack, multi_knapsack, tsp, qap)
    },
    **{
        each.__name__: each
        for each in (max_sat, facility_location, job_shop, roster, portfolio, assignment)
    },
}


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("name", problem_names())
def test_example_has_the_right_optimum_as_its_ground_states(name, level):
    model = qcomp.compile_problem(name, example_data(name), optimize=level)
    assert qcomp.solve(model, "exact").best.objective == pytest.approx(OPTIMA[name]())
    assert qcomp.verify(model).status == "proved"


def test_four_queens_has_its_two_solutions():
    result = qcomp.solve(qcomp.compile_problem("queens", {"n": 4}, optimize=1), seed=1)
    columns = sorted([column for _, column in each.chosen("queen")] for each in result.solutions)
    assert columns == [[2, 4, 1, 3], [3, 1, 4, 2]]


def answer(name):
    return qcomp.solve(qcomp.compile_problem(name, example_data(name), optimize=1), "exact").best


def test_the_hamiltonian_cycle_is_one():
    cycle = graph_of("hamiltonian_cycle").edge_subgraph(answer("hamiltonian_cycle").chosen("x"))
    assert nx.is_isomorphic(cycle, nx.cycle_graph(6))


def test_the_isomorphism_is_one():
    first, second = (nx.Graph(each["edges"]) for each in data("graph_isomorphism").values())
    assert nx.utils.graphs_equal(
        nx.relabel_nodes(first, answer("graph_isomorphism")["image"]), second
    )


def test_graphs_with_the_same_degrees_need_not_be_isomorphic():
    triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    model = qcomp.compile_problem("graph_isomorphism", {"G": nx.cycle_graph(6), "H": triangles})
    with pytest.raises(qcomp.InfeasibleError):
        qcomp.solve(model, "exact")


def test_the_sudoku_is_solved():
    grid = np.reshape([*answer("sudoku")["cell"].values()], (4, 4))
    clues, boxes = np.array(data("sudoku")["clue"]), grid.reshape(2, 2, 2, 2).swapaxes(1, 2)
    assert (grid == clues)[clues > 0].all()
    assert all(set(group) == {1, 2, 3, 4} for group in [*grid, *grid.T, *boxes.reshape(4, 4)])


@pytest.mark.parametrize(
    ("machine", "duration"),
    [
        ([["saw", "drill"], ["saw"]], [[1, 2], [3]]),
        ({"a": {1: 7, 2: 8}, "b": {1: 7}}, {"a": {1: 1, 2: 2}, "b": {1: 3}}),
    ],
)
def test_a_job_shop_with_named_machines_and_jobs_of_unequal_length(machine, duration):
    problem = qcomp.load_problem("job_shop", {"machine": machine, "duration": duration})
    assert qcomp.solve(problem, "exact").best.objective == 1 + 3


@pytest.mark.parametrize("heading", ["Machine", "machine"])
def test_a_job_shop_from_a_sheet(heading, file):
    rows = f"Job,Step,{heading},Duration\nb,cut,saw,1\nb,bore,drill,2\na,cut,saw,3\n"
    problem = qcomp.load_problem("job_shop", file("shop.csv", rows))
    assert qcomp.solve(problem, "exact").best["start"] == {
        ("b", "cut"): 0,
        ("b", "bore"): pytest.approx(1.5, abs=0.5),
        ("a", "cut"): 1,
    }


@pytest.mark.parametrize("duration", [[[1, 2], [3]], [[1, 2], [3, None]]])
def test_a_step_with_a_machine_needs_its_duration(duration):
    with pytest.raises(qcomp.QcompError, match=r"has a list of 1|complete"):
        qcomp.load_problem("job_shop", {"machine": [[1, 2], [2, 1]], "duration": duration})
