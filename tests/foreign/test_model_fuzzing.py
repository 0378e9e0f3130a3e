"""Damaged model files give a clear error, or the model that HiGHS reads from them too."""

import os
import re
import warnings
from random import Random

import numpy as np
import pytest
from scipy import sparse

import qcomp
from qcomp.analysis.highs import quiet_solver
from qcomp.data.textfile import TextFile
from qcomp.foreign.opening import opened
from qcomp.limits import limited
from tests.support.places import ROOT
from tests.support.promises import load_program

MUTANTS = int(os.environ.get("QCOMP_MUTANTS", "150"))
SUFFIXES = {"lp": [".lp"], "mps": [".mps"], "qplib": [".qplib"], "opb": [".opb", ".wbo"]}
ODD_TOKENS = [
    "1e308",
    "-1e308",
    "1e-320",
    "inf",
    "nan",
    "0",
    "9" * 30,
    "[",
    ":",
    "~",
    "\n",
    "é",
    "-",
]


def text_of(path):
    return TextFile.open(path).text


def samples(kind):
    folders = (ROOT / "tests" / "data" / name for name in ("faults", "writers"))
    paths = sorted(path for folder in folders for path in folder.iterdir())
    return [path for path in paths if path.suffix in SUFFIXES[kind]]


def mutated(text, random):
    tokens = re.findall(r"\s+|[\w.']+|.", text)
    solid = [at for at, token in enumerate(tokens) if not token.isspace()]
    for _ in range(random.choice([1, 1, 2])):
        first, second = random.sample(solid, 2)
        match random.choice(["swap", "drop", "repeat", "copy", "odd"]):
            case "swap":
                tokens[first], tokens[second] = tokens[second], tokens[first]
            case "drop":
                tokens[first] = ""
            case "repeat":
                tokens[first] += f" {tokens[first]}"
            case "copy":
                tokens[first] = tokens[second]
            case "odd":
                tokens[first] = random.choice(ODD_TOKENS)
    return "".join(tokens)


def linear_parts_by_highs(path):
    """None, unless HiGHS reads a linear model without a complaint."""
    solver = quiet_solver()
    if solver.readModel(str(path)).name != "kOk" or solver.getModel().hessian_.dim_:
        return None
    lp, stored = solver.getLp(), solver.getLp().a_matrix_
    shape = (lp.num_row_, lp.num_col_)
    matrix = sparse.csc_array((stored.value_, stored.index_, stored.start_), shape=shape).toarray()
    is_whole = [each.name == "kInteger" for each in lp.integrality_] or [False] * lp.num_col_
    columns = np.vstack([matrix, lp.col_cost_, is_whole, lp.col_lower_, lp.col_upper_])
    return dict(zip(lp.col_names_, columns.T)), np.array([lp.row_lower_, lp.row_upper_])


def check_against_highs(model, path):
    """Only where it is known to be faithful: it drops a row's constant and all logic."""
    is_plain = not (model.indicators or model.ordered_sets or model.semi or model.notes)
    is_linear = len(model.sums.factors) == len(model.objective.factors) == 1
    if not (is_plain and is_linear) or (model.sums.factors < 0).any():
        return False
    if (theirs := linear_parts_by_highs(path)) is None or theirs[0].keys() != set(model.variables):
        return False
    if any(name.lower().startswith(("inf", "nan")) for name in [*model.variables, *model.rows]):
        return False
    if re.search(r"(?i)OBJNAME|lazy|cuts| FX .*\n BV", text_of(path)):
        return False
    # HiGHS lets a binary keep wider bounds of its own.
    for names in re.findall(r"(?is)\nbinar(?:y|ies)\s(.*?)\n(?:gen|end)", text_of(path)):
        for name in theirs[0].keys() & names.split():
            theirs[0][name][-2:] = max(theirs[0][name][-2], 0), min(theirs[0][name][-1], 1)
    matrix = np.zeros((len(model.rows) + 1, len(model.variables) + 1))
    np.add.at(matrix, (model.sums.rows, model.sums.factors[0]), model.sums.values)
    np.add.at(matrix[-1], model.objective.factors[0], model.objective.values)
    ours = np.vstack([matrix[:, :-1], model.kinds != "real", model.low, model.high])
    for mine, other in (
        (ours.T, [theirs[0][name] for name in model.variables]),
        ([model.lower, model.upper], theirs[1]),
    ):
        mine, other = (np.clip(each, -1e20, 1e20) for each in (mine, other))
        assert mine == pytest.approx(other, rel=1e-4, abs=1e-4), text_of(path)
    return True


@pytest.mark.parametrize("kind", SUFFIXES)
def test_tokens_swapped_dropped_or_repeated(kind, file):
    paths, refused, compared = samples(kind), 0, 0
    for seed in range(MUTANTS):
        random = Random(seed)
        original = random.choice(paths)
        path = file(f"m{original.suffix}", mutated(text_of(original), random))
        try:
            with warnings.catch_warnings(), limited({"size": 10_000}):
                warnings.simplefilter("ignore", qcomp.QcompWarning)
                compared += kind in ("lp", "mps") and check_against_highs(opened(path), path)
                load_program(path, None)
        except qcomp.DataError as error:
            assert re.search(r"m\.\w+:\d+: ", error.message), seed
            refused += 1
        except qcomp.QcompError:
            pass
    assert 0 < refused < MUTANTS
    assert compared or kind not in ("lp", "mps")


@pytest.mark.parametrize("kind", SUFFIXES)
def test_a_file_that_is_cut_short_is_refused(kind, file):
    """OPB has no last line, so only its header can tell. QPLIB's last counts are optional."""
    paths = [p for p in samples(kind) if kind != "opb" or "#constraint" in text_of(p)]
    for seed in range(MUTANTS):
        random = Random(seed)
        original = random.choice(paths)
        text = text_of(original).rstrip()
        text = text.rpartition("\n0")[0] if kind == "qplib" else text
        text = text[: random.randrange(len(text))]
        if kind == "lp" and text.split()[-1:] == ["end"]:  # of a name, but it makes a whole file
            continue
        with pytest.raises(qcomp.DataError, match=r"m\.\w+:\d+: "):
            opened(file(f"m{original.suffix}", text))
