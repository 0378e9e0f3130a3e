"""The order of an inferred set rests neither on the order of files nor on a sparse table."""

import datetime
import random
from itertools import combinations, pairwise

import openpyxl
import pandas as pd
import pytest

import qcomp
from qcomp.data.natural_order import ascending
from qcomp.language.catalogue import source_of
from qcomp.language.checker import read_spec
from qcomp.language.order_uses import order_uses

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")

MEMBERS = {
    "dates": [f"2027-01-{day:02}" for day in (8, 9, 10, 11, 12)],
    "numbers": [8, 9, 10, 11, 12],
    "written dates": ["30.01.2027", "31.01.2027", "01.02.2027", "02.02.2027", "03.02.2027"],
    "names": ["Mon", "Tue", "Wed", "Thu", "Fri"],
}
# Each forbids some pairs of days: in the problem's words, and by their places.
RULES = {
    "require for (d, e) in consecutive(Day): not (on[d] and on[e])": lambda i, j: j == i + 1,
    "require for d in Day if d != last(Day):\n  on[d] + on[next(d, Day)] <= 1": lambda i, j: (
        j == i + 1
    ),
    "let Late = {d for d in Day if position(d, Day) > 2}\n"
    "require for d in Late: not (on[d] and on[first(Day)])": lambda i, j: i == 0 and j > 2,
    "require for d in Day, e in Day if d < e and d == min(Day):\n"
    "  not (on[d] and on[e])": lambda i, j: i == 0,
}


def optimum_by_hand(gains, forbids):
    plans = (plan for size in range(6) for plan in combinations(range(5), size))
    allowed = (plan for plan in plans if not any(forbids(*pair) for pair in combinations(plan, 2)))
    return max(sum(gains[day] for day in plan) for plan in allowed)


def written(tables, as_sheets, folder):
    if as_sheets:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for at, rows in enumerate(tables):
            sheet = book.create_sheet(f"Sheet{at}")
            for row in rows:
                sheet.append(row)
        book.save(folder / "all.xlsx")
        return [folder / "all.xlsx"]
    for at, rows in enumerate(tables):
        (folder / f"{at}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return [folder / f"{at}.csv" for at in range(len(tables))]


@pytest.mark.parametrize("seed", range(32))
def test_permuting_files_sheets_and_sparse_rows_changes_no_answer(seed, tmp_path):
    draw = random.Random(seed)
    kind, has_full_table = list(MEMBERS)[seed % 4], seed % 8 < 4
    days, rule = MEMBERS[kind], draw.choice(list(RULES))
    base = [draw.randint(1, 9) * has_full_table for _ in days]
    bonus = {day: draw.randint(1, 9) for day in draw.sample(range(5), 3)}
    wished = [*(set(range(5)) - set(bonus)), draw.randrange(5)]
    wish = {(draw.choice("AB"), day): draw.randint(1, 9) for day in wished}
    gains = [base[d] + bonus.get(d, 0) + sum(wish.get((n, d), 0) for n in "AB") for d in range(5)]
    text = (
        "given Day, Name: set\ngiven bonus[Day], wish[Name, Day]: int = 0\n"
        f"given base[Day]: int{'' if has_full_table else ' = 0'}\nvar on[Day]: binary\n"
        f"maximize sum((base[d] + bonus[d] + sum(wish[Name, d])) * on[d] for d in Day)\n{rule}\n"
    )
    for _ in range(3):
        sparse = [
            (["Day", "bonus"], [[days[day], value] for day, value in bonus.items()]),
            (["Name", "Day", "wish"], [[n, days[day], value] for (n, day), value in wish.items()]),
        ]
        tables = [[header, *draw.sample(rows, len(rows))] for header, rows in sparse]
        tables += [[["Day", "base"], *zip(days, base)]] * has_full_table
        data = written(draw.sample(tables, len(tables)), draw.random() < 0.5, tmp_path)
        if kind == "names" and not has_full_table:
            with pytest.raises(qcomp.DataError, match=r"(?s)order of `Day`.*give `Day` itself"):
                qcomp.compile_problem(text, data)
        else:
            best = qcomp.solve(qcomp.compile_problem(text, data), "exact").best
            assert best.objective == optimum_by_hand(gains, RULES[rule])


ORDERED = "given S: set\n{givens}\nvar x[S]: binary\nminimize x[first(S)]\n"
BY_MEMBER = {"b": 1, "c": 2, "a": 3}
SQUARE = [(u, v) for u in "bca" for v in "bca"]


def order_from(givens, data):
    return [
        label[2:-1] for label in qcomp.compile_problem(ORDERED.format(givens=givens), data).labels
    ]


@pytest.mark.parametrize(
    ("givens", "data"),
    [
        ("given w[S]: int\ngiven v[S]: int = 0", {"v": {"a": 1}, "w": BY_MEMBER}),
        ("given w[S]: int", {"w": pd.Series(BY_MEMBER)}),
        ("given d[S, S]: int", {"d": dict.fromkeys("bca", BY_MEMBER)}),
        ("given d[S, S]: int", {"d": pd.DataFrame(1, [*"bca"], [*"bca"])}),
        ("given d[S, S]: int", {"d": dict.fromkeys(SQUARE, 1)}),
        ("given d[S, S]: int", {"d": {(u, v): 1 for u, v in SQUARE if u != v}}),
        ("given d[S, S]: int", {"d": dict.fromkeys(combinations("bca", 2), 1)}),
        ("given d[1..2, S]: int = 0", {"d": {1: BY_MEMBER, 2: BY_MEMBER}}),
        ("given T: set of S", {"T": [*"bca"]}),
    ],
)
def test_a_full_table_decides(givens, data):
    assert order_from(givens, data) == [*"bca"]


@pytest.mark.parametrize(
    ("givens", "data", "cause"),
    [
        (
            "given w[S], v[S]: int",
            {"w": BY_MEMBER, "v": dict.fromkeys("abc", 1)},
            "different orders",
        ),
        ("given w[S]: int = 0", {"w": BY_MEMBER}, "no table without a default"),
        ("given d[S, S]: int", {"d": dict.fromkeys(pairwise("bcad"), 1)}, "no table"),
        ("given near[1..2]: set of S", {"near": [["b"], ["a", "c"]]}, "no table"),
    ],
)
def test_an_order_that_the_data_leaves_open_is_an_error(givens, data, cause):
    with pytest.raises(qcomp.DataError, match=cause):
        order_from(givens, data)


def test_numbers_that_a_json_file_has_sorted_as_text_ascend(file):
    path = file("w.json", '{"w": {"1": 0, "10": 0, "2": 0}}')
    assert order_from("given w[S]: int", path) == ["1", "2", "10"]


def test_an_order_that_is_not_used_stays_that_of_first_mention():
    text = "given S: set\ngiven w[S]: int = 0\nvar x[S]: binary\n"
    text += "minimize sum(x[i] for i in S if i < 3)"
    assert qcomp.compile_problem(text, {"w": {2: 0, 9: 0, 1: 0}}).labels == ["x[2]", "x[9]", "x[1]"]


@pytest.mark.parametrize(
    ("statement", "used"),
    [
        ("let n = size(consecutive(A without B))", "A"),
        ("let n = size(consecutive(A union B))", "AB"),
        ("let n = size({a for (a, b) in P, c in A if a < c})", "A"),
        ("let n = size({a for (a, b) in A * B if b > first(B)})", "B"),
        ("let n = sum(w[a] for a in A if w[a] < 3)", ""),
        ("let n = max(w[a] for a in A)", ""),
        ("let n = max(b for b in B)", "B"),
        ("let n[a in A] = size(consecutive(near[a]))", ""),
        ("let n[A] = [1, 2]", "A"),
        ("var p, q: one of B\nrequire p <= q", "B"),
        ("var p[A]: one of B\nrequire for a in A: p[a] != home[a]", ""),
        ("var p[A]: one of B\nrequire for a in A: p[a] < home[a]", "B"),
    ],
)
def test_which_sets_have_their_order_used(statement, used):
    text = (
        "given A, B: set\ngiven P: set of (A, B)\ngiven w[A]: int\n"
        f"given near[A]: set of B\ngiven home[A]: one of B\n{statement}\n"
    )
    assert "".join(sorted(order_uses(read_spec(source_of(text))))) == used


@pytest.mark.parametrize(
    "members",
    [
        ["9:30", "10:00", "14:15"],
        ["12/30/2026", "12/31/2026", "1/2/2027"],
        ["2027/1/9", "2027/1/10"],
        ["2027-01-09 23:00", "2027-01-10"],
        [datetime.date(2026, 12, 31), datetime.date(2027, 1, 1)],
        ["007", "08", 9],
    ],
)
def test_natural_orders(members):
    assert ascending(members[::-1]) == members


@pytest.mark.parametrize("members", [["1/2/2027", "2/1/2027"], ["b", "a"], [1, "a"]])
def test_no_natural_order(members):
    assert ascending(members) is None


FIRST_DAY = """given Crew, Day: set given need[Crew, Day]: int given Open: set of Day
var on[Day]: binary maximize sum(on[d] * need[c, d] for c in Crew, d in Open if d == first(Day))
"""


def long_table(days):
    return {(crew, day): 10**at for crew in "ab" for at, day in enumerate(days)}


def test_a_subset_of_all_members_does_not_outrank_a_table():
    data = {"need": long_table(["Mon", "Tue", "Wed"]), "Open": ["Wed", "Mon", "Tue"]}
    assert qcomp.solve(qcomp.compile_problem(FIRST_DAY, data), "exact").best.objective == 2


def test_ascending_order_is_announced_where_a_full_table_has_another():
    with pytest.warns(qcomp.QcompWarning, match="`Day` is taken in ascending order"):
        qcomp.compile_problem(FIRST_DAY, {"need": long_table([51, 52, 1]), "Open": [1]})


@pytest.mark.parametrize("order", ["vbw", "bvw", "wbv"])
def test_a_list_is_matched_to_the_full_table_whichever_file_is_first(order, tmp_path):
    texts = {
        "v": "Item,value\nA,1\nB,2\nC,3\n",
        "b": "Item,bonus\nC,1\n",
        "w": "weight\n10\n20\n30\n",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    text = """given Item: set given value[Item], weight[Item]: int given bonus[Item]: int = 0
    var x[Item]: binary minimize sum((value[i] + weight[i] + bonus[i]) * x[i] for i in Item)
    """
    model = qcomp.compile_problem(text, [tmp_path / f"{name}.csv" for name in order])
    assert dict(zip(model.labels, model.matrix.diagonal())) == {"x[A]": 11, "x[B]": 22, "x[C]": 34}
