"""Sheets as people type them, each beside the same data in Python."""

import openpyxl
import pytest

import qcomp
from tests.support.samples import fingerprint

COVER = {"contents": {"A": ["p", "q"], "B": ["q", "r"]}}
PATH = [("a", "b"), ("b", "c")]
ITEMS = {"value": {1: 9, 2: 4}, "weight": {1: 6, 2: 2}, "capacity": 7}
GUESTS = "given Guest: set\nvar x[Guest]: binary\nminimize sum(x)\n"
COSTS = (
    "given Shop, Depot: set\ngiven cost[Shop, Depot]: real\nvar x[Shop, Depot]: binary\n"
    "minimize sum(cost[s, d] * x[s, d] for s in Shop for d in Depot)\n"
)


def same(problem, given, expected):
    models = (qcomp.compile_problem(problem, data) for data in (given, expected))
    return len(set(map(repr, map(fingerprint, models)))) == 1


@pytest.mark.parametrize(
    ("problem", "name", "text", "expected"),
    [
        ("set_cover", "s.csv", "Set,Element\nA,p\nA,q\nB,q\nB,r\n", COVER),
        ("set_cover", "s.csv", "Element,Set\np,A\nq,A\nq,B\nr,B\n", COVER),
        ("set_cover", "s.csv", "set,p,q,r\nA,1,1,0\nB,0,1,1\n", COVER),
        ("set_cover", "s.csv", ",p,q,r\nA,x,x,\nB,,x,x\n", COVER),
        ("dominating_set", "g.csv", "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", PATH),
        ("dominating_set", "g.csv", ",a,b\na,0,1\nb,1,0\n", PATH[:1]),
        ("dominating_set", "g.csv", ",a,b,c\na,-,1,0\nb,1,-,1\nc,0,1,-\n", PATH),
        ("dominating_set", "g.csv", ",A,B\na,0,1\nb,1,0\n", PATH[:1]),
        (
            "dominating_set",
            "g.txt",
            "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
            [(0, 1), (1, 2), (2, 3)],
        ),
        (
            "tsp",
            "d.csv",
            ",A,B\na,0,1\nb,2,0\n",
            {"dist": {"a": {"a": 0, "b": 1}, "b": {"a": 2, "b": 0}}},
        ),
        ("dominating_set", "g.csv", ",a,u\u0308\na,0,1\n\xfc,1,0\n", [("a", "\xfc")]),
        (
            COSTS,
            "c.json",
            '{"Shop": ["\xfc"], "cost": {"u\u0308": [3]}}',
            {"cost": {"\xfc": [3]}},
        ),
        (COSTS, "c.json", '{"cost": [["2.5", "-1e1"]]}', {"cost": [[2.5, -10]]}),
        ("dominating_set", "g.csv", "city1,city2\na,b\nb,c\n", PATH),
        ("dominating_set", "g.edges", "u v\na b\nb c\n", PATH),
        ("max_cut", "g.csv", "Weight (kg),to,from\n5,b,a\n", [("a", "b", 5)]),
        ("knapsack", "k.csv", "capacity,7\nitem,Value ($),Weight [kg]\n1,9,6\n2,4,2\n", ITEMS),
        (GUESTS, "n.csv", "Name\nAnn\nBob\n", {"Guest": ["Ann", "Bob"]}),
        (GUESTS, "n.txt", "Ann Lee\nBob Ray\n", {"Guest": ["Ann Lee", "Bob Ray"]}),
        (COSTS, "c.csv", "Depot,1,2\n1,1,2\n2,9,8\n", {"cost": {1: {1: 1, 2: 9}, 2: {1: 2, 2: 8}}}),
    ],
)
def test_a_sheet_means_what_its_writer_meant(problem, name, text, expected, file):
    assert same(problem, file(name, text), expected)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("item,value,weight\n1,9,6\n2,4,2\nTotal,13,8\n", "taken for a sum"),
        ("item,value,weight\n1,9,6\n# 3,1,1\n2,4,2\n", "left out as a comment"),
        ("id,name,value,weight\n1,tent,9,6\n2,rope,4,2\n", "the first is taken for the index"),
    ],
)
def test_what_is_left_out_is_said(text, warning, file):
    with pytest.warns(qcomp.QcompWarning, match=warning):
        assert same("knapsack", [file("k.csv", text), file("c.json", '{"capacity": 7}')], ITEMS)


@pytest.mark.parametrize(
    ("count", "other"), [("", "edgelist"), ("3\n", "alist")], ids=["bare", "counted"]
)
def test_a_matrix_that_reads_as_another_format_is_not_guessed(count, other, file):
    path = file("g.txt", count + "0 1 0\n1 0 1\n0 1 0\n")
    with pytest.raises(qcomp.DataError, match=f"`{other}` or as `matrix`"):
        qcomp.compile_problem("dominating_set", path)
    assert same("dominating_set", qcomp.read_data(path, "matrix"), [(0, 1), (1, 2)])


def test_a_first_edge_that_looks_like_a_header_is_pointed_out(file):
    with pytest.warns(qcomp.QcompWarning, match="cut off after 3"):
        qcomp.compile_problem("dominating_set", file("g.txt", "5 8\n1 2\n2 3\n3 5\n"))


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["prices as of May"])
    items = book.create_sheet("stock")
    for row in (["capacity", 7], ["item", "value", "weight"], [1, 9, 6], [2, 4, 2]):
        items.append(row)
    book.save(tmp_path / "k.xlsx")
    with pytest.warns(qcomp.QcompWarning, match="this sheet names nothing"):
        assert same("knapsack", tmp_path / "k.xlsx", ITEMS)


def test_weights_under_another_name_are_pointed_out(file):
    with pytest.warns(qcomp.QcompWarning, match="edges have `cost`, but no `weight`"):
        qcomp.compile_problem("max_cut", file("g.csv", "source,target,cost\na,b,5\n"))


def test_a_given_may_be_one_member():
    text = GUESTS + "given host: one of Guest\nrequire x[host]\n"
    model = qcomp.compile_problem(text, {"Guest": ["Ann", "Bob"], "host": "Bob"})
    assert qcomp.solve(model, "exact").best.values["x"] == {"Ann": 0, "Bob": 1}
    with pytest.raises(qcomp.DataError, match="Bop"):
        qcomp.compile_problem(text, {"Guest": ["Ann", "Bob"], "host": "Bop"})


def test_a_misspelt_member_is_pointed_out():
    text = GUESTS + 'require for g in Guest if g == "Robret": x[g]\n'
    with pytest.warns(qcomp.QcompWarning, match="Robert"):
        qcomp.compile_problem(text, {"Guest": ["Ann", "Robert"]})


def test_a_grid_of_ticks_is_a_table_of_truth_values(file):
    problem = COSTS.replace("real", "bool = true")
    expected = {"cost": {"A": {"p": True, "q": False}, "B": {"p": False, "q": True}}}
    assert same(problem, file("cost.csv", "Shop,p,q\nA,x,\nB,-,X\n"), expected)
