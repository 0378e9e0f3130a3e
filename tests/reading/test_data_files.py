"""Data files: every format, as it is really saved, and when it is damaged."""

import gzip
import re
import warnings

import openpyxl
import pytest

import qcomp
from tests.support.samples import SAME_IN_PYTHON, SAMPLES, fingerprint

SAVED = {
    "plain": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "blank lines at the end": lambda text: (text + "\n\n").encode(),
    "blank lines between": lambda text: text.replace("\n", "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def compiled(name, path):
    problem = SAMPLES[name][0]
    return qcomp.compile_problem(*((problem, path) if problem else (path,)))


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_however_it_is_saved(name, form, file):
    path = file(name, SAVED[form](SAMPLES[name][1]))
    if form == "blank lines between" and name in ("g.alist", "g.graph"):
        with pytest.raises(qcomp.DataError, match="a blank line counts as an isolated vertex"):
            compiled(name, path)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = compiled(name, path)
    assert fingerprint(model) == fingerprint(qcomp.compile_problem(*SAME_IN_PYTHON[name]))
    guessed = form == "windows-1252" and "é" in SAMPLES[name][1]
    assert ["Windows-1252" in str(each.message) for each in caught] == [True] * guessed


@pytest.mark.parametrize("name", [name for name, (problem, _) in SAMPLES.items() if problem])
def test_read_data_is_ready_to_pass(name, file):
    problem, text = SAMPLES[name]
    data = qcomp.read_data(file(name, text), "knapsack" if name == "kp.txt" else None)
    assert fingerprint(qcomp.compile_problem(problem, data)) == fingerprint(
        qcomp.compile_problem(*SAME_IN_PYTHON[name])
    )


UNCOUNTED = ("g.edges", "g.csv", "items.csv", "items.tsv", "items.toml", "f.wcnf", "m.qp", "g.g6")


@pytest.mark.parametrize("name", [name for name in SAMPLES if name not in UNCOUNTED])
def test_a_file_that_is_cut_off_is_refused_by_name_and_line(name, file):
    lines = SAMPLES[name][1].splitlines(keepends=True)
    kept = lines[: -3 if name in ("f.cnf", "three.tsp") else -1]
    with pytest.raises(qcomp.DataError, match=re.escape(name) + r":\d+: "):
        compiled(name, file(name, "".join(kept)))


@pytest.mark.parametrize(
    "text",
    [
        "item;value;weight\ncafé;4;3\nb;2,5;1\nc;3;2\n",
        "sep=;\nitem;value;weight\ncafé;4,0;3\nb;2,50;1\nc;3;2\n",
        'item,value,weight\n"café","4","3"\n"b","2,5","1"\n"c","3","2"\n',
        "Packing list\n\nitem,value,weight\ncafé,4,3\n,,\nb,2.5,1\nc,3,2\n",
        "Packing list, March,\nitem,value,weight\ncafé,4,3\nb,2.5,1\nc,3,2\n",
        "ITEM, Weight , VALUE\ncafé, 3, 4\nb, 1.0, 2.5\nc, 2, 3\n",
        ",Items,value,weight,\n0,café,4,3,\n1,b,2.5,1,\n2,c,3,2,\n",
        "# exported\nitem|value|weight\ncafé|4|3\nb|2.5|1\nc|3|2\n",
    ],
)
def test_tables_as_spreadsheets_save_them(text, file, command):
    path, expected = (
        file("items.csv", text),
        fingerprint(qcomp.compile_problem(*SAME_IN_PYTHON["items.csv"])),
    )
    assert (
        fingerprint(qcomp.compile_problem("knapsack", {**qcomp.read_data(path), "capacity": 4}))
        == expected
    )
    assert (
        fingerprint(
            qcomp.compile_problem("knapsack", {"value": path, "weight": path, "capacity": 4})
        )
        == expected
    )
    assert command("compile", "knapsack", path, "capacity=4", "-o", "out.qubo").status == 0
    assert fingerprint(qcomp.read_qubo("out.qubo")) == expected


@pytest.mark.parametrize(
    ("text", "cities"),
    [
        ("0,3,5\n3,0,4\n6,4,0\n", [0, 1, 2]),
        ("a,b,c\n0,3,5\n3,0,4\n6,4,0\n", "abc"),
        ("a,0,3,5\nb,3,0,4\nc,6,4,0\n", "abc"),
        ("City,a,b,c\na,0,3,5\nb,3,0,4\nc,6,4,0\n", "abc"),
        (",c,a,b\na,5,0,3\nb,4,3,0\nc,0,6,4\n", "abc"),
        (",7,8,9\n7,0,3,5\n8.0,3,0,4\n9,6,4,0\n", [7, 8, 9]),
        ("Distances\n\nkm;7;8;9\n7;0;3;5\n8;3;0;4\n9;6,0;4;0\n", [7, 8, 9]),
        ("from,to,dist\na,a,0\na,b,3\na,c,5\nb,a,3\nb,b,0\nb,c,4\nc,a,6\nc,b,4\nc,c,0\n", "abc"),
    ],
)
def test_a_matrix_with_or_without_labels(text, cities, file):
    expected = qcomp.compile_problem(
        "tsp", {"City": list(cities), "dist": [[0, 3, 5], [3, 0, 4], [6, 4, 0]]}
    )
    assert fingerprint(qcomp.compile_problem("tsp", file("roads.csv", text))) == fingerprint(
        expected
    )


def test_a_workbook_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Packing list"],
        [],
        ["Item", "Value", "Weight"],
        ["café", 4, 3],
        ["b", 2.5, "1"],
        ["c", 3, 2.0],
    ]:
        book.active.append(row)
    book.create_sheet("limits").append(["capacity", 4])
    book.save(tmp_path / "items.xlsx")
    model = qcomp.compile_problem("knapsack", tmp_path / "items.xlsx")
    assert fingerprint(model) == fingerprint(qcomp.compile_problem(*SAME_IN_PYTHON["items.csv"]))
    book.active["B4"] = "=2*2"
    book.save(tmp_path / "items.xlsx")
    with pytest.raises(qcomp.DataError, match=r":4: expected a number, but found `=2\*2`"):
        qcomp.compile_problem("knapsack", tmp_path / "items.xlsx")


def test_one_member_however_it_is_spelt(file):
    edges, weights = file("g.csv", '1,2\n"2",3.0\n'), file("w.json", '{"1": 5, "2.0": 1, "3": 2}')
    model = qcomp.compile_problem("weighted_dominating_set", {"G": edges, "weight": weights})
    expected = qcomp.compile_problem(
        "weighted_dominating_set", {"G": [(1, 2), (2, 3)], "weight": [5, 1, 2]}
    )
    assert fingerprint(model) == fingerprint(expected)


@pytest.mark.parametrize(
    ("problem", "name", "text", "message"),
    [
        ("edge_cover", "g.txt", "3 2\n1 2\n2 3\n", "as `gset` or as `edgelist`"),
        ("edge_cover", "g.gr", "p ds 2 1\n1 3\n", r"g\.gr:2: vertex 3 is outside 1\.\.2"),
        ("edge_cover", "g.gr", "p ds 2 1\nc note\n1 x\n", r"g\.gr:3: expected a number"),
        ("edge_cover", "g.edges", "1 2\n2\n", r"g\.edges:2: expected `u v`"),
        ("edge_cover", "g.gr", "p ds 4 2\n1 2\n3 \n 4\n", r"g\.gr:3: expected `u v`"),
        (
            "edge_cover",
            "g.gr",
            f"p ds 4 2\n1 2\n3 {2**64 + 4}\n",
            r"g\.gr:3: this number is too large",
        ),
        ("edge_cover", "g.csv", "", "is empty"),
        ("edge_cover", "g.edges", "\n", "is empty"),
        ("edge_cover", "g.edges", "1: 2 3\n2: 1 3\n", "`1:` is hardly a vertex"),
        ("edge_cover", "g.edges", "(1, 2)\n(2, 3)\n", "is hardly a vertex"),
        ("edge_cover", "g.csv", ",a,b,c\na,0,1,0\nb,1,0,1\n", r"g\.csv:3: expected a square"),
        ("max_cut", "g.csv", "source,target,weight\na,b,5\nb,c\n", r"g\.csv:3: this row ends"),
        ("max_cut", "g.col", "p edge 3 2\ne 1 2 5\ne 2 3\n", r"g\.col:3: only the last"),
        ("set_cover", "s.csv", "set,contents,cost\nA,1 2,5\nC,1 2\n", r"s\.csv:3: this row ends"),
        ("edge_cover", "g.csv", "left,right\na,b\nb,c\n", "could be a header or an edge"),
        (
            "edge_cover",
            "g.mtx",
            "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1.5x\n",
            r"g\.mtx:3",
        ),
        (
            "edge_cover",
            "g.graphml",
            '<!DOCTYPE g [<!ENTITY x SYSTEM "secret.txt">]><graphml>&x;</graphml>',
            "entities",
        ),
        (
            "knapsack",
            "i.csv",
            "capacity;9\nitem;value;weight\na;1.234;1\n",
            r"i\.csv:3: `1\.234` could be 1234 or 1\.234",
        ),
        (
            "knapsack",
            "i.csv",
            "capacity,9\nitem,value,weight\na,1,5,2\n",
            "more cells than the header",
        ),
        ("knapsack", "i.csv", "capacity,9\nitem,value,wieght\na,1,2\n", "did you mean `weight`"),
        (
            "knapsack",
            "i.csv",
            "capacity,9\nitem,value,weight\na,1,2\na,3,2\n",
            r"value\[a\] is given twice",
        ),
        ("knapsack", "i.json", '{"capacity": 1, "capacity": 2}', "given twice"),
        (
            "knapsack",
            "i.json",
            '{"value": "secret.txt", "weight": [1], "capacity": 2}',
            "needs 1 key",
        ),
    ],
)
def test_doubtful_files_are_refused(problem, name, text, message, file):
    with pytest.raises(qcomp.DataError, match=message):
        qcomp.compile_problem(problem, file(name, text))


def test_a_named_format_settles_two_readings(file):
    path = file("g.txt", "3 2\n1 2\n2 3\n")
    counts = [
        qcomp.compile_problem("max_cut", qcomp.read_data(path, each)).num_couplers
        for each in ("gset", "edgelist")
    ]
    assert counts == [2, 2]
    assert [len(qcomp.read_data(path, each).tails) for each in ("gset", "edgelist")] == [2, 3]


def test_a_file_of_several_instances(file):
    path = file("two.g6", "A_\nBw\n")
    with pytest.warns(qcomp.QcompWarning, match="holds 2 instances"):
        assert qcomp.compile_problem("max_cut", path).num_variables == 2
    assert qcomp.compile_problem("max_cut", f"{path}#2").num_variables == 3


def test_a_benchmark_file_meets_other_names_by_shape(file):
    text = (
        "given Town: set\ngiven km[Town, Town]: real\nvar t: one of Town\nminimize km[1, t] - "
        "km[3, t]\n"
    )
    model = qcomp.compile_problem(text, file("three.tsp", SAMPLES["three.tsp"][1]))
    assert [model.decode(model.encode({"t": town})).objective for town in (1, 2, 3)] == [-5, -1, 5]
