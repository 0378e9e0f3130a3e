"""Random programs against the oracle. QCOMP_PROGRAMS sets how many; `make fuzz` runs 20,000."""

import os
import random
import re

import pytest
from hypothesis import HealthCheck, given, reject, seed, settings
from hypothesis import strategies as st

import qcomp
from qcomp.columns import arrays, estimates, polynomials
from qcomp.columns.tensors import dense
from qcomp.grounding.planning import planner
from qcomp.lowering import assembly, slack
from qcomp.lowering.weights.margins import Margins
from tests.support import integer_programs, structured_programs
from tests.support.energies import TooLargeToCheck
from tests.support.oracle import Oracle
from tests.support.promises import check_promises
from tests.support.random_programs import random_plan, random_program

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", "180"))
KINDS = [*structured_programs.KINDS, *integer_programs.KINDS]


def for_random_sources(count, number):
    def decorate(test):
        unhurried = settings(
            max_examples=count,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        )
        return seed(number)(unhurried(given(st.randoms(use_true_random=True))(test)))

    return decorate


def check(text, data, **options):
    try:
        check_promises(text, data, **options)
    except TooLargeToCheck:
        reject()
    except Exception as error:
        error.add_note(f"{text}\n{data}\n{options}")
        raise


@pytest.mark.parametrize("part", range(2))
@pytest.mark.parametrize("level", [0, 1, 2])
def test_whole_grammar(level, part):
    @for_random_sources(-(-PROGRAMS // 6), 10 * part + level)
    def run(source):
        text, data, options = random_program(source)
        check(text, data, optimize=level, **options)

    run()


@pytest.mark.parametrize("level", [0, 1, 2])
def test_the_paths_that_only_large_models_take(level, monkeypatch):
    monkeypatch.setattr(arrays, "FEWEST_ALIKE", 2)
    monkeypatch.setattr(polynomials, "_FEWEST_AS_MATRIX", 1)
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 0)
    monkeypatch.setattr(dense, "_FEWEST_CELLS", 1)
    monkeypatch.setattr(estimates, "FEWEST_ESTIMATED", 1)
    for setting in ("_SMALL_BLOCK", "_LARGE_BLOCK", "_MOST_BITS_AT_ONCE"):
        monkeypatch.setattr(assembly, setting, 8)

    @for_random_sources(max(30, PROGRAMS // 20), 20 + level)
    def run(source):
        text, data, options = random_program(source)
        check(text, data, optimize=level, **options)

    run()


@pytest.mark.parametrize("level", [0, 1, 2])
def test_words_for_planning_with_ranks_and_fixed_values(level):
    @for_random_sources(PROGRAMS // 24, 30 + level)
    def run(source):
        text, data, options = random_plan(source)
        check(text, data, optimize=level, **options)

    run()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("level", [0, 1, 2])
def test_problems_on_which_the_optimiser_acts(level, kind):
    for number in range(max(7, PROGRAMS // 60)):
        source = random.Random(100 * level + number if number < 100 else f"{level} {number}")
        text = kind(source) + "\n"
        encodings = ["sparse", "log", "unary", "domain_wall"] if number % 4 == 3 else [None]
        options = {"optimize": level, "encoding": source.choice(encodings)}
        try:
            check_promises(text, **options, favour="bits" if number % 8 == 6 else "sampling")
        except TooLargeToCheck:
            continue
        except Exception as error:
            error.add_note(f"{text}\n{options}")
            raise


def halve_the_weights(monkeypatch):
    proved = Margins.for_rows
    monkeypatch.setattr(Margins, "for_rows", lambda self, bounds: proved(self, bounds) / 2)


def drop_a_slack_bit(monkeypatch):
    whole = slack.Ladders
    monkeypatch.setattr(slack, "Ladders", lambda span, *rest: whole(span // 2, *rest))


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("sabotage", [halve_the_weights, drop_a_slack_bit])
def test_the_checks_bite(sabotage, level, monkeypatch):
    sabotage(monkeypatch)

    def run():
        for number in range(300):
            text, data, options = random_program(random.Random(number))
            try:
                model = check_promises(text, data, optimize=level, **options)
            except TooLargeToCheck:
                continue
            assert model is None or model.exact

    with pytest.raises(AssertionError, match=r"approx|optimum|assert"):
        run()


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
def test_the_lets_of_a_saved_model(tmp_path):
    @for_random_sources(PROGRAMS // 12, 1)
    def run(source):
        text, data, options = random_program(source)
        text = re.sub(r"(?m)^(m..imize) (.*)", r"let goal = \2\n\1 goal", text)
        oracle = Oracle(text, data)
        point = source.choice(list(oracle.points()))
        try:
            model = qcomp.compile_problem(text, data, limits={"couplers": 10**5}, **options)
        except (qcomp.InfeasibleError, qcomp.LimitError):
            reject()
        qcomp.write_qubo(model, tmp_path / "model.qpm")
        saved = qcomp.read_qubo(tmp_path / "model.qpm")
        assert list(saved.encode(point)) == list(model.encode(point))
        solution = saved.decode(saved.encode(point))
        oracle.judge(point)
        for name in oracle.scope.keys() & {"f", "g", "goal"}:
            found, expected = (
                [*map(float, each.values())] if isinstance(each, dict) else float(each)
                for each in (solution[name], oracle.scope[name])
            )
            assert found == pytest.approx(expected), f"{name}\n{text}{point}"

    run()
