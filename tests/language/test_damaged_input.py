"""Damaged input gives a model or a QcompError, and nothing else."""

import os
import random
import re

import pytest

import qcomp
from qcomp.language.catalogue import example_data, problem_names, shipped_problem
from qcomp.qubo_files.table import FORMATS
from tests.support.samples import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
ROUNDS = int(os.environ.get("QCOMP_MUTATIONS", "30"))


def mutated(pieces, draw):
    pieces, pieces_type = list(pieces), type(pieces[0])
    for _ in range(draw.choice([1, 1, 1, 2, 3])):
        pieces = pieces or [pieces_type()]
        at, other = draw.randrange(len(pieces)), draw.randrange(len(pieces))
        change = draw.choice(["delete", "swap", "repeat", "replace", "replace"])
        if change == "swap":
            pieces[at], pieces[other] = pieces[other], pieces[at]
        else:
            pieces[at : at + 1] = {
                "delete": [],
                "repeat": [pieces[at]] * 2,
                "replace": [pieces[other]],
            }[change]
    return pieces


def outcome(action, *arguments, **options):
    try:
        return action(*arguments, **options)
    except qcomp.QcompError as error:
        assert re.match(r"error\[Q\d{3}\]: ", str(error))
        return error
    except Exception as error:
        error.add_note(repr(arguments))
        raise


@pytest.mark.parametrize("name", problem_names())
def test_problem_text(name):
    draw = random.Random(name)
    tokens = re.findall(
        r"\w+|\.\.|[<>=!]=|\S", re.sub("#.*", "", shipped_problem(name).read_text())
    )
    words = [at for at, token in enumerate(tokens) if token[0].isalnum()]
    for round_ in range(ROUNDS):
        changed = mutated(tokens, draw)
        if round_ % 2:  # a word for a word keeps the syntax more often, and so goes deeper
            changed = list(tokens)
            changed[draw.choice(words[len(words) // 3 :])] = tokens[draw.choice(words)]
        text = " ".join(changed) + "\n"
        result = outcome(qcomp.compile_problem, text, example_data(name), optimize=round_ % 3)
        assert isinstance(result, qcomp.Model | qcomp.QcompError)


@pytest.mark.parametrize("name", SAMPLES)
def test_data_files(name, file):
    problem, text = SAMPLES[name]
    draw, pieces = random.Random(name), re.findall(r"[\w.]+|\s|\S", text)
    for round_ in range(ROUNDS):
        damaged = (
            "".join(mutated(pieces, draw)) if round_ % 4 else text[: draw.randrange(len(text))]
        )
        path = file(name, damaged)
        result = outcome(qcomp.compile_problem, *((problem, path) if problem else (path,)))
        assert isinstance(result, qcomp.Model | qcomp.QcompError)


@pytest.mark.parametrize("name", FORMATS)
def test_qubo_files(name, file):
    model, draw = qcomp.compile_problem("dominating_set", [(0, 1)]), random.Random(name)
    path = file("model", "")
    qcomp.write_qubo(model, path, name)
    pieces = re.findall(rb"[\w.]+|.", path.read_bytes(), re.DOTALL)
    for _ in range(ROUNDS):
        result = outcome(qcomp.read_qubo, file("model", b"".join(mutated(pieces, draw))), name)
        assert isinstance(result, qcomp.Model | qcomp.QcompError)
