"""The files of scheduling, routing and location, against the same data in Python."""

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.language.catalogue import example_data
from tests.support.samples import fingerprint

SHOP = {"machine": [[0, 1], [1, 0], [0, 1]], "duration": [[1, 2], [2, 1], [3, 1]]}
FLOW = {"time": [[3, 1, 2], [2, 4, 2]]}
BINS = {"Items": [1, 2, 3], "weight": [4, 2.5, 3], "capacity": 6}
GAP = {"Agent": [1, 2], "Job": [1, 2, 3], "capacity": [4, 5]}
GAP |= {"cost": [[1, 2, 2], [3, 3, 6]], "need": [[3, 2, 2], [2, 2, 3]]}
TREE = {"G": nx.Graph([(1, 2, {"weight": 3}), (2, 3, {"weight": 1})]), "Terminals": [1, 3]}
STEINER = (
    "SECTION Graph\nNodes 3\nEdges 3\nE 1 2 3\nE 2 3 1\nE 2 1 5\nEND\n\n"
    "SECTION Terminals\nTerminals 2\nT 1\nT 3\nEND\n\nEOF\n"
)
VANS = example_data("capacitated_routing").read_text()
ROADS = [[0, 5, 6, 5], [5, 0, 5, 7], [6, 5, 0, 10], [5, 7, 10, 0]]
FILES = {
    "jsplib.txt": ("job_shop", "# a shop\n3 2\n0 1 1 2\n1 2 0 1\n0 3 1 1\n", SHOP),
    "jobshop1.txt#2": (
        "job_shop",
        "This file has 2 shops.\n +++\n instance a\n Ann 1x1 (A)\n 1 1\n 0 9\n +++\n"
        " instance b\n Bob 3x2\n 3 2\n 0 1 1 2\n 1 2 0 1\n 0 3 1 1\n +++ EOF\n",
        SHOP,
    ),
    "tai.txt": (
        "job_shop",
        "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
        "3 2 11 12 7 6\nTimes\n1 2\n2 1\n3 1\nMachines\n1 2\n2 1\n1 2\n",
        SHOP,
    ),
    "ta.txt": ("flow_shop", "3 2 8736 9 9\n3 1 2\n2 4 2\n", FLOW),
    "tai3_2.txt": (
        "flow_shop",
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
        " 3 2 8736 9 9\nprocessing times :\n 3 1 2\n 2 4 2\n",
        FLOW,
    ),
    "binpack.txt#2": ("bin_packing", "2\n a_0\n 5 1 1\n2\n a_1\n 6 3 2\n4\n2.5\n3\n", BINS),
    "bpplib.txt": ("bin_packing", "3\n6\n4\n2.5\n3\n", BINS),
    "gap.txt": ("generalised_assignment", "2 3\n1 2 2 3\n3 6\n3 2 2\n2 2 3\n4 5\n", GAP),
    "gap1.txt": ("generalised_assignment", "1\n2 3\n1 2 2\n3 3 6\n3 2 2\n2 2 3\n4 5\n", GAP),
    "assign.txt": (
        "assignment",
        "2\n1 4 3\n2\n",
        {"Task": [1, 2], "Worker": [1, 2], "cost": [[1, 4], [3, 2]]},
    ),
    "pmed.txt": (
        "p_median",
        "3 4 1\n1 2 1\n2 3 4\n1 3 9\n2 1 2\n",
        {"Place": [1, 2, 3], "p": 1, "dist": [[0, 2, 6], [2, 0, 4], [6, 4, 0]]},
    ),
    "pace.gr": ("steiner_tree", STEINER, TREE),
    "b01.stp": (
        "steiner_tree",
        '33D32945 STP File\nSection Comment\nName "b01"\nEnd\n' + STEINER.title(),
        TREE,
    ),
    "four.vrp": (
        "capacitated_routing",
        VANS,
        {"dist": ROADS, "demand": [0, 2, 2, 1], "capacity": 4},
    ),
    "four-k2.txt": (
        "vehicle_routing",
        VANS.replace("four", "A-n4-k2"),
        {"G": nx.DiGraph(np.array(ROADS)), "demand": [0, 2, 2, 1], "capacity": 4, "vans": 2},
    ),
}


def saved(name, text, file):
    stem, mark, part = name.partition("#")
    return f"{file(stem, text)}{mark}{part}"


@pytest.mark.parametrize("name", FILES)
def test_each_format(name, file):
    problem, text, data = FILES[name]
    model = qcomp.compile_problem(problem, saved(name, text, file))
    assert fingerprint(model) == fingerprint(qcomp.compile_problem(problem, data))


@pytest.mark.parametrize("name", [each for each in FILES if each != "assign.txt"])
def test_a_file_that_lacks_its_end_is_refused(name, file):
    problem, text, _ = FILES[name]
    lines = text.splitlines(keepends=True)[: -4 if "EOF" in text.upper() else -1]
    with pytest.raises(qcomp.DataError):
        qcomp.compile_problem(problem, saved(name, "".join(lines), file))


@pytest.mark.parametrize(
    ("text", "format_name", "words"),
    [
        ("2\n1 4 3\n", "orlib_assign", "ends before"),
        ("3 1 1\n1 2 4\n", "orlib_pmed", "do not join"),
    ],
)
def test_a_format_that_is_named_says_what_is_wrong(text, format_name, words, file):
    with pytest.raises(qcomp.DataError, match=words):
        qcomp.read_data(file("a.txt", text), format_name)


def test_a_table_is_turned_to_suit_the_names_of_its_sets(file):
    path = file("ta.txt", "2 2 1 1 1\n1 2\n3 4\n")
    text = "given {0}, {1}: set given p[{0}, {1}]: int minimize p[0, 1]\n"

    def entry(*sets):
        return qcomp.compile_problem(text.format(*sets), path).offset

    assert (entry("Machines", "Jobs"), entry("Jobs", "Machines")) == (2, 3)
    with pytest.warns(qcomp.QcompWarning, match=r"`p\[A, B\]` is read as `time\[Machine, Job\]`"):
        assert entry("A", "B") == 2


@pytest.mark.parametrize(
    ("problem", "name", "text", "words"),
    [
        ("tsp", "a.vrp", VANS, "has `demand`, and the problem declares nothing like it"),
        ("capacitated_routing", "a.vrp", "DISTANCE : 9\n" + VANS, "`DISTANCE` cannot be honoured"),
        ("capacitated_routing", "a.vrp", VANS.replace("\n-1", "\n2\n-1"), "expected one depot"),
        ("steiner_tree", "a.stp", STEINER.replace("T 3", "TP 3 8"), "`TP 3 8` cannot be honoured"),
        ("steiner_tree", "a.stp", STEINER + "SECTION MaximumDegrees\nEND", "cannot be honoured"),
    ],
)
def test_what_would_be_another_problem_is_refused(problem, name, text, words, file):
    with pytest.raises(qcomp.DataError, match=words):
        qcomp.load_problem(problem, file(name, text))


@pytest.mark.parametrize("problem", ["set_cover", "job_shop", "max_cut", "tsp", "qap"])
@pytest.mark.parametrize("text", ["40 7\n1 2 3\n4 5 6\n7\n", "9\n\n1 5 5 2\n2 3 3 1\n"])
def test_a_file_of_an_unknown_format_is_not_said_to_be_cut_off(problem, text, file):
    with pytest.raises(qcomp.DataError) as caught:
        qcomp.load_problem(problem, file("other.txt", text))
    assert "cut off" not in str(caught.value)
