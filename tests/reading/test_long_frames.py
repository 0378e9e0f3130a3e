"""A DataFrame with its keys in columns goes in as the same CSV file does."""

import io

import pandas as pd
import pytest

import qcomp
from tests.support.samples import fingerprint

JOBS = """given Person, Job: set given hours[Person, Job]: int
var does[Person]: one of Job minimize sum(hours[p, does[p]] for p in Person)
"""
HOURS = {"hours": {"a": {"x": 1, "y": 5}, "b": {"x": 2, "y": 9}}}
ITEMS = {"value": {"tent": 9, "rope": 4}, "weight": {"tent": 6, "rope": 2}, "capacity": 7}


def frame(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


def same(problem, given, expected):
    left, right = (fingerprint(qcomp.compile_problem(problem, data)) for data in (given, expected))
    return repr(left) == repr(right)


@pytest.mark.parametrize(
    "text",
    [
        "Person,Job,hours a,x,1 a,y,5 b,x,2 b,y,9",
        "job,person,Hours x,a,1 y,a,5 x,b,2 y,b,9",
        "who,what,time a,x,1 a,y,5 b,x,2 b,y,9",
        "Person,x,y a,1,5 b,2,9",
    ],
)
def test_one_table(text):
    assert same(JOBS, {"hours": frame(text)}, HOURS)
    assert same(JOBS, frame(text), HOURS)


def test_numbered_keys_are_no_matrix():
    long = frame("Job,Person,hours 7,1,1 8,1,5 7,2,2 8,2,9 8,3,0")
    expected = {"hours": {1: {7: 1, 8: 5}, 2: {7: 2, 8: 9}}}
    assert same(JOBS, {"hours": long[long.Person < 3]}, expected)
    assert same(JOBS, {"hours": pd.DataFrame([[1, 5, 3]] * 2)}, {"hours": [[1, 5, 3]] * 2})


def test_several_tables_in_one_frame():
    items = frame("item,value,weight,capacity tent,9,6,7 rope,4,2,")
    assert same("knapsack", items, ITEMS)
    assert same("knapsack", items.set_index("item"), ITEMS)
    assert same("knapsack", {"value": items, "weight": items, "capacity": 7}, ITEMS)


def test_a_table_of_sets():
    expected = {"contents": {"A": ["p", "q"], "B": ["q"]}}
    assert same("set_cover", {"contents": frame("Set,Element A,p A,q B,q")}, expected)


def test_members_keep_their_types_and_an_answer_goes_back_in():
    members = [pd.Timestamp("2030-01-02"), "1", " padded"]
    text = (
        "given Day: set given need[Day]: int var n[d in Day]: int in need[d]..9 minimize sum(n)\n"
    )
    data = {"need": pd.DataFrame({"Day": members, "need": [3, 4, 5]})}
    best = qcomp.solve(qcomp.compile_problem(text, data), "exact").best
    assert best["n"] == dict(zip(members, [3, 4, 5]))
    assert same(text, {"need": best.to_frame("n")}, data)


def test_a_repeated_key_is_refused_with_its_row():
    with pytest.raises(qcomp.DataError, match=r"DataFrame `hours`:3: .* given twice"):
        qcomp.compile_problem(JOBS, {"hours": frame("Person,Job,hours a,x,1 a,x,5")})
