"""Answers to use: the values of `let`s, frames, and files for a spreadsheet."""

import csv
import dataclasses
import itertools
import json
import pickle

import networkx as nx
import numpy as np
import openpyxl
import pytest

import qcomp

MIXED = """
given price[0..2]: real
let Colour = {"red", "green"}
var a, b: binary
var n: int in -1..2
var pick: one of 0..2
var paint: one of Colour
let twice[i in 0..2] = 2 * price[i]
let bill = twice[pick] + n / 4
let either = a or n >= 2
let gap = max(abs(n - pick), a + b)
let shade = (paint, pick)
let scaled[k in 1..2, c in Colour] = k * gap * (paint == c)
let Cheap = {i for i in 0..2 if price[i] < 1}
minimize n
"""


def test_every_let_has_the_value_that_python_gives():
    price = [0.1, 2.5, 0.7]
    model = qcomp.compile_problem(MIXED, {"price": price})
    for a, b, n, pick, paint in itertools.product(
        (0, 1), (0, 1), (-1, 2), (0, 1), ("red", "green")
    ):
        values = {"a": a, "b": b, "n": n, "pick": pick, "paint": paint}
        solution, gap = model.decode(model.encode(values)), max(abs(n - pick), a + b)
        assert solution.values == values
        assert solution["bill"] == pytest.approx(2 * price[pick] + n / 4, abs=1e-15)
        assert solution["either"] is bool(a or n >= 2)
        assert solution["shade"] == (paint, pick)
        assert solution["scaled"] == {
            (k, c): k * gap * (paint == c) for k in (1, 2) for c in ("red", "green")
        }
    assert (solution["Cheap"], solution["twice"]) == ([0, 2], {0: 0.2, 1: 5, 2: 1.4})
    assert "bill" in solution and "price" not in solution
    with pytest.raises(KeyError, match="did you mean `bill`"):
        solution["bil"]


@pytest.mark.parametrize("level", [0, 1, 2])
def test_lets_over_a_graph_survive_presolve_and_pickling(level):
    text = """given G: graph var x[V]: binary
    let seen[v in V] = sum(x[N[v]])
    let twice[v in V] = at least two of N[v]
    minimize sum(x) require for v in V: seen[v] >= 1"""
    graph = nx.path_graph(5)
    best = qcomp.solve(qcomp.compile_problem(text, graph, optimize=level), "exact").best
    best = pickle.loads(pickle.dumps(best))
    seen = {v: sum(best["x"][u] for u in [v, *graph[v]]) for v in graph}
    assert best["twice"] == {v: count >= 2 for v, count in seen.items()}
    assert best["seen"] == seen


def test_a_let_has_no_value_where_its_variables_have_none():
    text = "var c: one of 1..3 var a: binary let d = 2 * c let e[1..2] = d + a let f = 1 - a\n"
    solution = qcomp.compile_problem(text).decode([1, 1, 0, 0])
    assert (solution["d"], solution["e"], solution["f"]) == (None, {1: None, 2: None}, 1)


def test_lets_do_not_follow_an_array_that_is_changed_later():
    size = 70_000  # too large to be kept, but for the `let`
    cost = np.arange(size)
    text = f"given cost[0..{size - 1}]: int var a: binary let last = a * cost[{size - 1}]\n"
    model = qcomp.compile_problem(text, {"cost": cost})
    cost[:] = 0
    assert model.decode([1])["last"] == size - 1


def test_a_solution_is_still_a_plain_record():
    model = qcomp.compile_problem("var a: binary let b = 1 - a minimize a\n")
    assert model.decode([0]) == model.decode([0])
    assert json.loads(json.dumps(dataclasses.asdict(model.decode([0]))))["values"] == {"a": 0}


def test_frames_name_their_columns_after_the_sets():
    text = """let City = {"A", "B"} var go[i in City, j in City if i != j]: binary
    var n: int in 3..4 let out[c in City] = sum(go[c, d] for d in City if d != c)
    minimize n + go["A", "B"] - go["B", "A"]"""
    best = qcomp.solve(qcomp.compile_problem(text), "exact").best
    assert best.to_frame("go").to_dict("split", index=False) == {
        "columns": ["City", "City_2", "go"],
        "data": [["A", "B", 0], ["B", "A", 1]],
    }
    assert best.to_frame("out").to_dict("list") == {"City": ["A", "B"], "out": [0, 1]}
    assert best.to_frame("n").to_dict("list") == {"n": [3]}


NAMES = ["=A1", "+1+1", "@x", "#N/A", 'Zoë, "Z"', "007", "bell\a", "_x0041_"]
SHIFTS = """given Who: set given G: graph
var works[Who, 1..2]: binary var link[E]: binary var n: int in -2..0
let load[w in Who] = sum(works[w, 1..2]) let constant = 5
minimize n - sum(link) + sum(works[Who, 1]) require for w in Who: load[w] == 1"""


def solved_to(name, command, file):
    file("m.qp", SHIFTS)
    file("d.json", json.dumps({"Who": NAMES, "G": [["p", "q"]]}))
    return command("solve", "m.qp", "d.json", "--solver", "exact", "--json", "-o", name)


def test_an_answer_as_csv(command, file, tmp_path):
    assert solved_to("a.csv", command, file).status == 0
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as text:
        header, *rows = csv.reader(text)
    assert header == ["name", "Who", "1..2", "E.1", "E.2", "value"]
    assert rows[:3] == [
        ["objective", "", "", "", "", "-3"],
        ["works", "'=A1", "1", "", "", "0"],
        ["works", "'=A1", "2", "", "", "1"],
    ]
    assert ["link", "", "", "p", "q", "1"] in rows and ["n", "", "", "", "", "-2"] in rows
    assert [row[1] for row in rows if row[0] == "load"] == ["'=A1", "'+1+1", "'@x", *NAMES[3:]]


def test_an_answer_as_a_workbook(command, file, tmp_path):
    from openpyxl.utils.escape import unescape

    assert solved_to("a.xlsx", command, file).status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Summary", "works", "link", "load", "works grid"]
    assert {("objective", -3), ("proved optimal", True), ("n", -2)} <= set(book["Summary"].values)
    assert [(unescape(who), load) for who, load in book["load"].values] == [
        ("Who", "load"),
        *((name, 1) for name in NAMES),
    ]
    assert {cell.data_type for cell in book["load"]["A"]} == {"s"}


def test_an_answer_as_json(command, file, tmp_path):
    run = solved_to("a.json", command, file)
    answer = json.loads((tmp_path / "a.json").read_text())
    assert answer == json.loads(run.out)
    assert answer["lets"] == {"load": dict.fromkeys(NAMES, 1)}


def test_an_answer_never_replaces_an_input_and_needs_a_solution(command, file, tmp_path):
    assert "is an input" in solved_to("d.json", command, file).err
    assert json.loads((tmp_path / "d.json").read_text())["Who"] == NAMES
    assert "an answer is written to .csv, .xlsx" in solved_to("a.txt", command, file).err
    assert "no such folder" in solved_to("absent/a.csv", command, file).err
    file("two.qp", "var a, b: binary require a != b"), file("bits", "11")
    run = command("decode", "two.qp", "--sample", "bits", "-o", "a.csv")
    assert run.status == 1 and "not written" in run.err and not (tmp_path / "a.csv").exists()
