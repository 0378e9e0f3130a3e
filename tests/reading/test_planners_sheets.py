"""Workbooks as planners keep them: clock times, dates, and a column for each resource."""

import datetime
import json

import openpyxl
import pandas as pd
import pytest

import qcomp

DAY = datetime.date(2027, 2, 26)
CREWS = """
given Task, Resource: set
given duration[Task], capacity[Resource]: int
given uses[Task, Resource]: int = 0
var start[Task]: int in 0..5
minimize max(start[t] + duration[t] for t in Task)
require room for r in Resource:
    cumulative(((start[t], duration[t], uses[t, r]) for t in Task), capacity[r])
"""
RESOURCES = [["Resource", "Capacity"], ["Fitters", 3], ["Crane", 1]]


def days(*later):
    return [DAY + datetime.timedelta(each) for each in later]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def best(text, data=None):
    return qcomp.solve(qcomp.load_problem(text, data), "exact", workers=1).best


def tasks(*headings, order=(0, 1, 2, 3)):
    """`a` and `b` need too many fitters to run together, and `b` and `c` the crane: 2 + 3."""
    rows = [["Task", "Duration", *headings], ["a", 1, 2, None], ["b", 2, 2, 1], ["c", 3, None, 1]]
    return [[row[at] for at in order] for row in rows]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Tasks": tasks("Fitters", "Crane")},
        {"Tasks": tasks("fitter", "Cranes (no.)")},
        {"Tasks": tasks("Fitters", "Crane", order=(0, 3, 2, 1))},
        {"Tasks": tasks(order=(0, 1)), "Needs": tasks("Fitters", "Crane", order=(0, 2, 3))},
        {
            "Tasks": tasks(order=(0, 1)),
            "Resources": [
                ["Resource", "Capacity", "a", "b", "c"],
                ["Fitters", 3, 2, 2],
                ["Crane", 1, None, 1, 1],
            ],
        },
    ],
)
def test_a_column_for_each_member(sheets, workbook, recwarn):
    assert best(CREWS, workbook(**{"Resources": RESOURCES, **sheets})).objective == 5
    assert not recwarn


def test_a_column_for_each_member_of_a_frame():
    header, *rows = tasks("Fitters", "Crane")
    text = CREWS.replace("Task, Resource: set", 'Task: set let Resource = {"Fitters", "Crane"}')
    text = text.replace("capacity[Resource]: int", "x: int = 0 let capacity[Resource] = [3, 1]")
    assert best(text, pd.DataFrame(rows, columns=header)).objective == 5


@pytest.mark.parametrize(
    "headings", [("Fitters", "Hoist"), ("Fiters", "Crane"), ("Fitters needed", "Crane needed")]
)
def test_a_column_that_nearly_names_a_member_is_refused(headings, workbook):
    with pytest.raises(qcomp.DataError, match="looks like a column of `uses`, but is not in `Res"):
        best(CREWS, workbook(Tasks=tasks(*headings), Resources=RESOURCES))


def test_an_answer_says_so_if_a_default_may_stand_for_unread_columns(workbook, command, file):
    data = workbook(Tasks=tasks("Staff", "Hoist"), Resources=RESOURCES)
    arguments = "solve", file("m.qp", CREWS), data, "--solver", "exact"
    doubt = "`uses` takes its default, while"
    assert doubt in command(*arguments).out
    assert doubt in json.loads(command(*arguments, "--json").out)["beware"][0]


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ([datetime.time(8, 30), datetime.time(17, 0)], [510, 1020]),
        (["8:30", "5:00 PM"], [510, 1020]),
        ([datetime.time(0, 0), datetime.timedelta(hours=26)], [0, 1560]),
        (["12:15 am", "24:00"], [15, 1440]),
    ],
)
def test_clock_times_are_minutes(cells, minutes, workbook, command, file):
    text = "given S: set given opens[S], late: int var at[s in S]: int in opens[s]..late "
    data = workbook(A=[["S", "Opens"], *zip("ab", cells)], B=[["late", "30:00"]])
    run = command("solve", file("m.qp", text + "minimize sum(at)"), data, "--solver", "exact")
    assert "`opens`: clock times read as minutes after midnight" in run.err
    for name, each in zip("ab", minutes):
        assert f"at[{name}] = {each} ({each // 60:02}:{each % 60:02})\n" in run.out


@pytest.mark.parametrize("content", ["0:00,0:05\n1:10,0:00\n", "S,a,b\na,0:00,0:05\nb,1:10,0\n"])
def test_a_matrix_of_clock_times(content, file):
    text = "given S: set given t[S, S]: int minimize sum(t)\n"
    assert best(text, file("t.csv", content)).objective == 75


def test_clock_times_among_plain_numbers_are_refused(workbook):
    data = workbook(A=[["S", "opens"], ["a", datetime.time(8)], ["b", 9]])
    with pytest.raises(qcomp.DataError, match="write all of its values as clock times, or none"):
        best("given S: set given opens[S]: int minimize sum(opens)\n", data)


@pytest.mark.parametrize("written", [str, lambda day: day, pd.Timestamp])
@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("last(Day) - first(Day)", 7),
        ("sum(w[d + 1] for d in Day if d + 1 in Day)", 20 + 30 + 40),
        ("sum(w[e] for d in Day, e in Day if e == d + 3)", 40),
        ("sum(w[e] for e in first(Day) + 1..first(Day) + 2)", 20 + 30),
        ("sum(w[d] for d in Day if d - 4 < first(Day))", 100),
        ("sum(w[d] for d in Day if d == due or d in due - 2..due - 2)", 40 + 20),
        ("sum(w[e] for d in 0..1, e in Day if e == due - d)", 40 + 30),
        ("w[due] + (due in Day)", 41),
        ("max(first(Day) + 9, last(Day)) - due", 6),
    ],
)
def test_arithmetic_on_dates(expression, value, written):
    data = {"Day": [*map(written, days(0, 1, 2, 3, 7))], "w": [10, 20, 30, 40, 50]}
    text = f"given Day: set given w[Day], due: int minimize {expression}\n"
    assert best(text, data | {"due": days(3)[0]}).objective == value


@pytest.mark.parametrize("domain", ["int in release[j]..due[j]", "one of release[j]..due[j]"])
def test_dates_come_back_as_dates(domain, workbook, command, file):
    text = f"""
    given Job: set
    given release[Job], due[Job], days[Job]: int
    var start[j in Job]: {domain}
    let finish[j in Job] = start[j] + days[j]
    let wait[j in Job] = start[j] - release[j]
    minimize max(finish)
    then minimize sum(wait)
    require no_overlap((start[j], days[j]) for j in Job)
    """
    rows = [["Job", "Release", "Due", "Days"], ["a", *days(0, 9), 3], ["b", *days(1, 9), 2]]
    arguments = file("m.qp", text), workbook(Jobs=rows)
    out = command("solve", *arguments, "--solver", "exact", "-o", "plan.xlsx").out
    assert "start[b] = 2027-03-01\n" in out
    assert "2027-03-03 (optimal)" in out
    book = openpyxl.load_workbook("plan.xlsx")
    assert [book[name]["B3"].value.date() for name in ("start", "finish")] == days(3, 5)
    assert book["wait"]["B3"].value == 2
    assert command("decode", *arguments, "--sample", "plan.xlsx").status == 0
