"""Every shipped problem on seeded random data, at each level and under each encoding, against the
oracle. QCOMP_CASES sets how many for each problem; `make fuzz` runs 500."""

import math
import os
import random

import pytest

import qcomp
from qcomp import compiler
from qcomp.language.catalogue import problem_names, source_of
from qcomp.language.checker import read_spec
from tests.support.energies import TooLargeToCheck
from tests.support.oracle import Oracle
from tests.support.promises import check_promises
from tests.support.random_data import random_data

CASES = int(os.environ.get("QCOMP_CASES", "3"))
ENCODINGS = [None] * 4 + ["log", "unary", "one_hot", "domain_wall", "bounded:2", "paired", "sparse"]
MOST_POINTS = 130
SOLVED_GRID = [[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 1]]


def clues(source):
    """Random clues would contradict each other, and few would leave too much to enumerate."""
    digits, cells = source.sample(range(1, 5), 4), [(r, c) for r in range(4) for c in range(4)]
    blank = source.sample(cells, 3)
    given = {(r + 1, c + 1): digits[SOLVED_GRID[r][c] - 1] for r, c in cells if (r, c) not in blank}
    return {"box": 2, "clue": given}


def check_cases(name, spec, count):
    text, checked = spec.source.text, 0
    for seed in range(60 * count):
        source = random.Random(f"{name} {seed}")
        data = clues(source) if name == "sudoku" else random_data(spec, source)
        options = {"optimize": checked % 3, "encoding": source.choice(ENCODINGS)}
        try:
            qcomp.compile_problem(text, data)
        except qcomp.QcompError:
            continue  # the data does not fit the problem, or plainly allows no solution
        if math.prod(map(len, Oracle(text, data).domains.values())) > MOST_POINTS:
            continue
        try:
            check_promises(text, data, **options)
        except TooLargeToCheck:
            continue
        except Exception as error:
            error.add_note(f"{data}\n{options}")
            raise
        checked += 1
        if checked == count:
            return
    pytest.fail(f"only {checked} cases were small enough")


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
@pytest.mark.parametrize("name", problem_names())
def test_only_feasible_optima_are_ground_states(name, monkeypatch):
    spec = read_spec(source_of(name))
    monkeypatch.setattr(compiler, "read_spec", lambda source: spec)  # parse once, to save time
    check_cases(name, spec, CASES)
