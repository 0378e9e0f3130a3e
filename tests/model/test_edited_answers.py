"""Answer files that are read again, whole, in part, or after editing."""

import json

import openpyxl
import pytest

TEXT = """
let Name = {"Ada", "Bo", "=Cy"}
let Day = {"2027-01-04", "2027-01-05", "2027-01-06"}
let Shift = {"Early", "Late", "Off"}
let pay[Name, Day] = [[1, 5, 9], [4, 2, 8], [7, 6, 3]]
var on[Name, Day]: one of Shift
var spare: int in 0..3
let works[n in Name, d in Day] = on[n, d] != "Off"
minimize sum(pay[n, d] * works[n, d] for n in Name, d in Day) + spare
then minimize sum(on[n, d] == "Late" for n in Name, d in Day)
require cover for d in Day: at least one of works[Name, d]
prefer backup: spare >= 1 otherwise pay 2
"""
# Ada, Bo and Cy take a day each, and there is one spare.
BEST = 1 + 2 + 3 + 1


@pytest.fixture
def run(command, file):
    file("m.qp", TEXT)

    def with_json(verb, *arguments):
        exact = ["--solver", "exact", "--jobs", "1"] * (verb == "solve")
        done = command(verb, "m.qp", *exact, *arguments, "--json")
        report = json.loads(done.out)
        return report["errors"][0]["message"] if "errors" in report else report

    return with_json


def edit(path, **cells_by_sheet):
    book = openpyxl.load_workbook(path)
    for title, cells in cells_by_sheet.items():
        for place, value in cells.items():
            book[title.replace("_", " ")][place] = value
    book.save(path)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_each_kind_of_answer_file_is_read_by_each_option(suffix, run, command):
    first = run("solve", "-o", path := f"plan.{suffix}")
    assert first["objectives"] == [BEST, 0]
    for verb, option in (("decode", "--sample"), ("solve", "--fix"), ("solve", "--start")):
        assert run(verb, option, path)["values"] == first["values"]
    assert command("plot", "m.qp", "--sample", path, "-o", "plan.svg").status == 0


@pytest.mark.parametrize("edited", [{"on": {"C2": "Off"}}, {"on_grid": {"B2": "Off"}}])
def test_the_sheet_that_was_edited_counts(edited, run):
    run("solve", "-o", "plan.xlsx")
    edit("plan.xlsx", **edited)
    report = run("decode", "--sample", "plan.xlsx")
    assert (report["feasible"], report["objective"]) == (False, BEST - 1)
    assert [each[:17] for each in report["reasons"]] == ["cover[2027-01-04]"]


def test_two_edits_that_disagree_are_refused(run):
    run("solve", "-o", "plan.xlsx")
    edit("plan.xlsx", on={"C2": "Off"}, on_grid={"B2": "Late"})
    assert "on[Ada,2027-01-04] is Off at plan.xlsx[on]:2, and Late at" in run(
        "decode", "--sample", "plan.xlsx"
    )


def test_cleared_cells_are_solved_anew(run):
    run("solve", "-o", "plan.xlsx")
    edit("plan.xlsx", on_grid={"B2": "Off", "B3": None, "B4": None})
    assert "there is no value for on[Bo," in run("decode", "--sample", "plan.xlsx")
    assert run("solve", "--fix", "plan.xlsx")["objective"] == BEST - 1 + 4


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("part.csv", "Name,Day,on\nAda,2027-01-04,Off\n"),
        ("part.csv", "Day;Name;on\n2027-01-04;Ada;Off\n"),
        ("part.csv", "DAY,NAME,ON\n2027-01-04,Ada,Off\n"),
        ("part.csv", "on,Day,Name\nOff,2027-01-04,Ada\n"),
        ("on.csv", "Name,2027-01-04,2027-01-05\nAda,Off,\n"),
        ("on.csv", "Day,Ada,Bo\n2027-01-04,Off,\n"),
        ("part.json", '{"on": {"Ada": {"2027-01-04": "Off"}}}'),
    ],
)
def test_a_part_that_is_typed_by_hand(name, content, run, file):
    assert run("solve", "--fix", file(name, content))["objective"] == BEST - 1 + 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Name,Day,on\nAda,2027-01-04,Of\n", ':2: "Of" is not in the domain of on[Ada,'),
        ("Name,Day,on\nEve,2027-01-04,Off\n", ":2: on[Eve,2027-01-04] does not exist"),
        ("Name,Day,on\nAda,2027-01-04,Off\nAda,2027-01-04,Late\n", "is given twice"),
        ("name,value\nspar,1\n", "there is no variable `spar`"),
    ],
)
def test_a_slip_in_an_answer_is_named(content, words, run, file):
    assert words in run("solve", "--fix", file("part.csv", content))


def test_alternatives_are_printed_as_changes_and_get_a_file_each(run, command):
    out = command("solve", "m.qp", "--solver", "exact", "--solutions", 3, "-o", "plan.csv").out
    assert out.splitlines()[1].split() == ["Ada", "Early", "Off", "Off"]
    assert "answer 3 differs from the first in 1 value\n" in out
    others = [run("decode", "--sample", f"plan.answer{number}.csv") for number in (2, 3)]
    assert [each["objectives"] for each in others] == [[BEST, 1]] * 2
    assert others[0]["values"] != others[1]["values"]
