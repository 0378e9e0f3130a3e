"""Benchmark files, our own and public ones, against their stated sizes and known optima."""

import re

import networkx as nx
import numpy as np
import pytest

import qcomp
from tests.support.places import INSTANCES, ROOT, csv_rows, needs_instances

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")

ROWS = [
    row | {"folder": folder}
    for folder in (ROOT / "tests" / "data" / "instances", INSTANCES)
    for row in csv_rows(folder / "index.csv")
    if row["problem"]
]
PROBLEMS = {"colouring": "graph_colouring", "atsp": "tsp", "min_unsatisfied_clauses": "max_sat"}
PROBLEMS["min_unsatisfied_weight"] = "max_sat"
# The exact solver needs more than a few seconds for these.
SLOW = (
    r"tsplib|qaplib|g05|G1|C125-9.gph (ind|dom)|(jean|anna|homer).col col|_300.gr "
    r"dom|017.gr dom|scpa1|ms_03"
)


def identity(row):
    return f"{row['file']} {row['problem']} {row['size'].split()[0]}"


def sizes(row):
    return {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", row["size"])}


def path_of(row):
    part = sizes(row).get("part")
    return f"{row['folder'] / row['file']}" + (f"#{part}" if part else "")


def model_of(row):
    if row["file"].startswith("qubo/"):
        return qcomp.read_qubo(path_of(row), "mqlib" if row["format"] == "mqlib" else None)
    if row["format"] in ("lp", "mps"):
        return qcomp.compile_problem(path_of(row))
    data = (
        {"G": path_of(row), "k": int(row["optimum"]) + 1}
        if row["problem"] == "colouring"
        else path_of(row)
    )
    return qcomp.compile_problem(
        PROBLEMS.get(row["problem"], row["problem"]), data, encoding="sparse"
    )


@pytest.mark.parametrize("row", ROWS, ids=identity)
def test_stated_size(row):
    stated = sizes(row)
    if "m" in stated:
        model = qcomp.compile_problem("given G: graph\nvar v[V], e[E]: binary\n", path_of(row))
        assert [sum(label[0] == kind for label in model.labels) for kind in "ve"] == [
            stated["n"],
            stated["m"],
        ]
    elif row["file"].startswith("qubo/"):
        assert model_of(row).num_variables == stated["n"]
    elif row["format"] in ("lp", "mps"):
        model = model_of(row)
        assert len(model.decode([0] * model.num_variables).values) == stated["vars"]
        assert len(model.penalties) == stated["constraints"]
    else:
        # With no problem to go by, a knapsack's pairs of numbers could be edges.
        data = qcomp.read_data(path_of(row), "knapsack" if row["format"] == "knapsack" else None)
        sets = [len(value) for name, value in data.items() if name[0].isupper()]
        assert set(sets) == {value for key, value in stated.items() if key != "part"}


@pytest.mark.parametrize(
    "row", [row for row in ROWS if not re.search(SLOW, identity(row))], ids=identity
)
def test_known_optimum(row):
    if row["optimum"] == "infeasible":
        with pytest.raises(qcomp.InfeasibleError):
            model_of(row)
        return
    model = model_of(row)
    if row["problem"] == "qubo_max" and model.sense == "minimize":
        model = qcomp.Model(-model.matrix, 0.0, "maximize")
    result = qcomp.solve(model, "exact")
    assert result.optimal
    assert result.best.objective == pytest.approx(float(row["optimum"]))


@needs_instances
def test_published_tour_has_the_published_length():
    text = (INSTANCES / "tsplib" / "ulysses16.opt.tour").read_text()
    tour = [int(word) for word in text.split("TOUR_SECTION")[1].split()[:16]]
    model = qcomp.compile_problem("tsp", INSTANCES / "tsplib" / "ulysses16.tsp")
    assert model.energy(model.encode({"tour": tour})) == 6859


@pytest.mark.parametrize(
    ("name", "optimum"), [("burma14.tsp", 3323), ("gr17.tsp", 2085), ("br17.atsp", 39)]
)
@needs_instances
def test_distances_give_the_published_optimum_by_dynamic_programming(name, optimum):
    dist = qcomp.read_data(INSTANCES / "tsplib" / name)["dist"]
    others = len(dist) - 1
    shortest = np.full((2**others, others), np.inf)
    shortest[1 << np.arange(others), np.arange(others)] = dist[0, 1:]
    for _ in range(others - 1):
        for city in range(others):
            visited = np.flatnonzero(np.arange(2**others) >> city & 1 == 0)[1:]
            shortest[visited | 1 << city, city] = (shortest[visited] + dist[1:, city + 1]).min(
                axis=1
            )
    assert (shortest[-1] + dist[1:, 0]).min() == optimum


@pytest.mark.parametrize(("name", "optimum"), [("mps/p0033.mps", 3089), ("lp/ms_03_050_002.lp", 0)])
@needs_instances
def test_an_encoded_optimum_has_its_objective_as_energy(name, optimum):
    model = qcomp.compile_problem(INSTANCES / name)
    assert model.energy(model.encode(qcomp.solve(model, "exact").best.values)) == optimum


@needs_instances
def test_the_halved_entries_of_a_qs_file():
    model = qcomp.read_qubo(INSTANCES / "qubo" / "ms_03_050_002.qs")
    states = (
        np.arange(2**20, dtype=np.int32)[:, None] >> np.arange(20, dtype=np.int32) & 1
    ).astype(float)
    assert np.einsum("ij,ij->i", states @ model.matrix.toarray(), states).min() + model.offset == 0


@needs_instances
def test_a_large_qubo_file_has_the_energies_of_the_equation(command, tmp_path):
    source = INSTANCES / "pace" / "random_internet_as_graph_9992.gr"
    assert command("compile", "dominating_set", source, "-o", "out.qubo").status == 0
    lines = (tmp_path / "out.qubo").read_text().splitlines()
    offset = float(next(line for line in lines if line.startswith("c offset")).split(":")[1])
    rows, columns, values = np.loadtxt((line for line in lines if line[0] not in "cp"), np.int64).T
    graph = nx.parse_edgelist(
        (line for line in source.read_text().splitlines() if line[0] not in "cp"), nodetype=int
    )
    for seed in range(3):
        bits = np.random.default_rng(seed).integers(0, 2, columns.max() + 1)
        slack, expected = iter(bits[9992:].tolist()), int(bits[:9992].sum())
        for v in range(1, 9993):
            spare = sum(next(slack) << k for k in range(graph.degree[v].bit_length()))
            expected += 2 * (1 - int(sum(bits[u - 1] for u in (v, *graph[v]))) + spare) ** 2
        assert (values * bits[rows] * bits[columns]).sum() + offset == expected
