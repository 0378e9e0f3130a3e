"""Long chains of one operator, and the cache of the parser."""

import os
import pickle
import random
import sys
from functools import reduce
from operator import and_, eq, ne, or_

import pytest

import qcomp
from qcomp.language.grammar import statement_parser
from tests.support.promises import check_promises

LOGIC = {"and": and_, "or": or_, "xor": ne, "iff": eq}


def truth(values, operators):
    if operators[0] == "implies":
        return reduce(lambda then, premise: not premise or then, reversed(values))
    result = values[0]
    for operator, value in zip(operators, values[1:]):
        result = LOGIC[operator](result, value)
    return result


def chain(operators):
    rest = "".join(f" {operator} x[{at}]" for at, operator in enumerate(operators, 1))
    return f"var x[0..{len(operators)}]: binary\nrequire x[0]{rest}\n"


@pytest.mark.parametrize("operators", ["and", "or", "xor", "iff", "implies", "or xor"])
def test_a_flat_chain_of_120_conditions(operators):
    operators = (operators.split() * 120)[:120]
    model, draw = qcomp.compile_problem(chain(operators)), random.Random(0)
    points = [[draw.random() < share for _ in range(121)] for share in (0, 1, 0.1, 0.5, 0.9) * 2]
    points += [[True] * 120 + [False], [False] * 120 + [True]]
    for values in points:
        solution = model.decode(model.encode({"x": dict(enumerate(values))}))
        assert solution.feasible == truth(values, operators)
        assert (solution.energy == 0) == solution.feasible
    assert {truth(values, operators) for values in points} == {True, False}


@pytest.mark.parametrize(
    "operators", ["xor xor xor xor", "iff iff iff", "implies implies implies", "or xor xor or"]
)
def test_the_ground_states_of_a_short_chain(operators):
    assert check_promises(chain(operators.split()) + "minimize sum(x)")


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 ^ 3 ^ 2" + " ^ 1" * 120, 512),
        ("(2 ^ 3) ^ 2", 64),
        ("2 ^ -1 ^ 2", 0.5),
        ("false implies true implies false", 1),
        ("(false implies true) implies false", 0),
        ("true or true xor true", 0),
        ("true xor true or true", 1),
        ("true xor false or 1 / 0 > 0", 1),
        ("true" + " xor true" * 2000, 1),
        ("2" + " * 2 / 2" * 120, 2),
        (" < ".join(map(str, range(120))), 1),
        ("size({0}" + "".join(f" union {{{n}}}" for n in range(120)) + ")", 120),
    ],
    ids=lambda value: str(value)[:30],
)
def test_how_a_chain_groups(expression, value):
    assert qcomp.compile_problem(f"minimize {expression}\n").offset == value


class Trap:
    """Makes a folder when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.fixture
def cached(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    statement_parser.cache_clear()
    statement_parser()
    statement_parser.cache_clear()
    (path,) = (tmp_path / "cache" / "qcomp").iterdir()
    return path


@pytest.mark.skipif(sys.platform == "win32", reason="the modes are POSIX's")
@pytest.mark.parametrize("shared", [None, "file", "folder", "parent", "owner"])
def test_only_a_private_cache_is_opened(shared, cached, tmp_path, monkeypatch):
    cached.write_bytes(pickle.dumps(Trap(tmp_path / "opened")))
    places = {"file": cached, "folder": cached.parent, "parent": cached.parents[1]}
    if shared in places:
        places[shared].chmod(0o777)
    if shared == "owner":
        monkeypatch.setattr(os, "getuid", lambda: cached.stat().st_uid + 1)
    assert qcomp.compile_problem("minimize 1 + 2\n").offset == 3
    assert (tmp_path / "opened").exists() == (shared is None)


def test_a_cached_parser_is_used_as_it_is(cached):
    before = cached.stat().st_ino
    assert qcomp.compile_problem("minimize 1 + 2\n").offset == 3
    assert cached.stat().st_ino == before
