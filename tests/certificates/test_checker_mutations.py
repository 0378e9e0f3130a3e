"""Seeded faults in each penalty form, each reformulation and the assembly.

Each is rejected by the checker alone, or enumeration shows that it left the ground states right.
QCOMP_FAULTS sets how many programs each kind of fault is tried on; `pytest -s` prints the counts.
"""

import os
import random
import sys
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import sparse

import qcomp
from qcomp.columns.numbers import Numbers
from qcomp.lowering import assembly, energy, products
from qcomp.lowering.encodings.domain_wall import DomainWall
from qcomp.lowering.encodings.weighted import WeightedSum
from qcomp.lowering.penalties import BY_NAME, FORMS, MISS_POLYNOMIAL, UNBALANCED, carries
from qcomp.lowering.penalties.carries import Carries
from qcomp.lowering.penalties.form import Penalties
from qcomp.lowering.penalties.square import BY_ONES, BY_TWOS
from qcomp.lowering.row_penalties import RowPlan
from qcomp.reformulation.restatement import Restatement
from tests.support import integer_programs, structured_programs
from tests.support.energies import TooLargeToCheck, all_states, ground_solutions
from tests.support.large_programs import prefer_trees
from tests.support.oracle import Oracle
from tests.support.places import ROOT
from tests.support.promises import certificate_faults

PROGRAMS = int(os.environ.get("QCOMP_FAULTS", 2))
KINDS = [*structured_programs.KINDS, *integer_programs.KINDS]
pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


def with_term_changed(polynomials, seed, factor):
    if not (count := len(polynomials.coefficients)):
        return polynomials
    factors = np.ones(count, np.int64)
    factors[seed % count] = factor
    changed = replace(polynomials, coefficients=polynomials.coefficients * Numbers(factors))
    return changed.keep_terms(factors != 0)


def mutated_sums(polynomials, fault, seed):
    """A polynomial has no limits, so for `limit` it is moved by 1, or a term is doubled."""
    if fault != "limit" or seed % 5 < 2:
        return with_term_changed(polynomials, seed, {"term": 0, "sign": -1, "limit": 2}[fault])
    shift = (np.arange(len(polynomials)) == seed % max(len(polynomials), 1)) * (seed % 2 * 2 - 1)
    return polynomials.shifted(Numbers(shift))


def mutated_rows(rows, fault, seed):
    """A swapped limit: the row then allows the values on its other side."""
    if fault != "limit" or not len(rows) or seed % 3 == 0:
        return replace(rows, sums=mutated_sums(rows.sums, fault, seed))
    at, lower, upper = seed % len(rows), rows.lower.copy(), rows.upper.copy()
    if rows.lower_binds[at]:
        lower[at], upper[at] = rows.least[at], rows.lower[at]
    else:
        lower[at], upper[at] = rows.upper[at], rows.most[at]
    return replace(rows, lower=lower, upper=upper)


def on_argument(owner, method, place, change, when=lambda: True):
    """Changes one argument of a method, the same way each time, so that a replay repeats it."""

    def install(monkeypatch, fault, seed):
        original = getattr(owner, method)

        def changed(*arguments, **keywords):
            arguments = list(arguments)
            if when():
                arguments[place] = change(arguments[place], fault, seed)
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, method, changed)

    return install


def on_result(owner, method, change):
    def install(monkeypatch, fault, seed):
        original = getattr(owner, method)
        monkeypatch.setattr(owner, method, lambda *given: change(original(*given), fault, seed))

    return install


def is_within(function, subject=None):
    """Whether a function of this name is running; with `subject`, as a method of that object."""

    def test():
        frame = sys._getframe(2)
        while frame and frame.f_code.co_name != function:
            frame = frame.f_back
        return frame is not None and (subject is None or frame.f_locals["self"] is subject)

    return test


def in_form(form):
    parts = [
        on_argument(Penalties, method, 1, change, is_within("emit", form))
        for method, change in (
            ("add_terms", mutated_sums),
            ("add_paired", mutated_rows),
            ("add_digits", mutated_rows),
            ("add_own_squares", mutated_rows),
        )
    ]
    return lambda *given: [install(*given) for install in parts]


def mutated_matrix(matrix, fault, seed):
    """For `limit`, an entry moves to the next column."""
    entries = matrix.tocoo(copy=True)
    if entries.nnz:
        at = seed % entries.nnz
        entries.data[at] *= {"term": 0, "sign": -1, "limit": 1}[fault]
        entries.col[at] = min(entries.col[at] + (fault == "limit"), matrix.shape[0] - 1)
    result = sparse.csr_array(entries)
    result.eliminate_zeros()
    return result


def mutated_code(coded, fault, seed):
    return coded._replace(values=mutated_sums(coded.values, fault, seed))


def restating(method, place, within):
    return on_argument(Restatement, method, place, mutated_sums, is_within(within))


NAMED = {id(form): name for name, form in BY_NAME.items()}
COUNTS = {id(BY_TWOS): "by twos", id(BY_ONES): "by ones"}
# By name: how the fault is put in, and the options that lead to that code.
PLACES = {
    (NAMED | COUNTS).get(id(form), type(form).__name__): (
        in_form(form),
        {"encoding": NAMED.get(id(form))},
    )
    for form in FORMS
    if form is not UNBALANCED  # it claims nothing
}
PLACES |= {
    "MissPolynomial": (in_form(MISS_POLYNOMIAL), {"target": "gates"}),
    "joint forms": (restating("replace", 2, "_joined"), {}),
    "implied pairs": (restating("add_rows", 1, "with_implied_pairs"), {}),
    "forked forms": (restating("replace", 2, "with_forked_walls"), {}),
    "forked rows": (restating("add_rows", 1, "with_forked_walls"), {}),
    "selected integers": (restating("add_rows", 1, "by_option"), {}),
    "orders": (on_result(energy.Orders, "penalties", mutated_sums), {}),
    "implied switches": (restating("add_rows", 1, "with_implied_switches"), {}),
    "gates": (on_result(energy.Gates, "penalties", mutated_sums), {}),
    "gadgets": (on_result(products, "_bit_counts", mutated_sums), {}),
    "weighted bits": (on_result(WeightedSum, "code", mutated_code), {"encoding": "log"}),
    "wall encoding": (on_result(DomainWall, "code", mutated_code), {"encoding": "domain_wall"}),
    "selected bits": (restating("add_rows", 1, "by_option"), {}),
    "substituted forms": (restating("replace", 2, "without_defined_variables"), {}),
    "substituted ranges": (restating("add_rows", 1, "without_defined_variables"), {}),
    "wall forms": (restating("replace", 2, "_replace_variables"), {}),
    "wall order": (restating("add_family", 2, "_add_order"), {}),
    "tables": (restating("add_rows", 1, "add_tables"), {}),
    "guards": (restating("add_rows", 1, "add_guards"), {}),
    "comparisons": (restating("add_rows", 1, "_add_comparisons"), {}),
    "assembly": (on_result(assembly.Assembly, "matrix", mutated_matrix), {}),
}


def small_rows(draw):
    costs = " + ".join(f"{draw.randint(-5, 5)} * {name}" for name in "abcd")
    rows = draw.sample(["c iff a and b", "d iff a or c", "b iff c and not d", "a iff b or d"], 2)
    return "\n".join(
        ["var a, b, c, d: binary", f"minimize {costs}", *map("require {}".format, rows)]
    )


def products_in_a_row(draw):
    costs = " + ".join(f"{draw.randint(-5, 5)} * {name}" for name in "abcde")
    row = (
        f"a * b + 2 * c * d + 3 * b * e + d {draw.choice(['<=', '==', '>='])} {draw.randint(2, 4)}"
    )
    return f"var a, b, c, d, e: binary\nminimize {costs}\nrequire {row}"


# Where few of the programs reach the code, the kinds that do.
KINDS_FOR = {
    "Carries": [integer_programs.heavy_knapsack, integer_programs.steep_rows],
    "by twos": [integer_programs.roomy_counts],
    "by ones": [integer_programs.roomy_counts],
    "orders": [integer_programs.roomy_counts, integer_programs.steep_rows],
    "implied switches": [integer_programs.loads_of_choices],
    "ClauseTree": [structured_programs.covering],
    "SumTree": [structured_programs.packing],
    "GatedClause": [structured_programs.covering],
    "TruthTable": [small_rows],
    "gates": [products_in_a_row],
    "MissPolynomial": [structured_programs.packing],
    "joint forms": [integer_programs.places_on_a_grid],
    "implied pairs": [integer_programs.chained_times],
    "forked forms": [integer_programs.integers_times_conditions],
    "forked rows": [integer_programs.integers_times_conditions],
    "selected integers": [integer_programs.subscripted_integers],
    "selected bits": [integer_programs.colours_or_bins],
    "substituted forms": [integer_programs.defined_integers],
    "substituted ranges": [integer_programs.defined_integers],
    "guards": [integer_programs.guarded_comparisons],
    "comparisons": [integer_programs.guarded_comparisons],
}


@cache
def optimum_and_names(text):
    oracle = Oracle(text, None)
    values = [value for value, broken, _ in map(oracle.judge, oracle.points()) if not broken]
    best = min(values, key=lambda value: oracle.sign * value, default=None)
    return best, {name for name, _ in oracle.domains}


def outcome_of(text, options, install, fault, seed, monkeypatch):
    """None if the program is unfit, or the fault does not reach its matrix."""
    try:
        sound = qcomp.compile_problem(text, **options)
    except qcomp.InfeasibleError:
        return None
    with monkeypatch.context() as patch:
        install(patch, fault, seed)
        try:
            model = qcomp.compile_problem(text, **options)
        except (qcomp.SolverError, AssertionError, ValueError):
            return "stops the compiler"
        except qcomp.InfeasibleError:
            assert optimum_and_names(text)[0] is None
            return None
        is_same = model.to_polynomial() == sound.to_polynomial()
        if is_same or not (model.exact and sound.exact):
            return None
        if certificate_faults(model):
            return "rejected"
    optimum, names = optimum_and_names(text)
    try:
        for solution in ground_states_of(model, names) if optimum is not None else ():
            assert solution.feasible, text
            assert solution.objective == pytest.approx(float(optimum)), text
    except TooLargeToCheck:
        return "too large to enumerate"
    return "harmless"


def ground_states_of(model, names):
    if hasattr(model, "matrix"):
        return ground_solutions(model, names)[1]
    if model.num_variables > 16:
        raise TooLargeToCheck
    states = all_states(model.num_variables)
    energies = model.to_polynomial().energies((states, model.labels))
    return map(model.decode, states[energies <= energies.min() + 1e-9])


@pytest.mark.parametrize("place", PLACES)
def test_a_fault_is_rejected_or_harmless(place, monkeypatch):
    install, options = PLACES[place]
    if place.endswith("Tree"):
        prefer_trees(monkeypatch, from_width=3, fan_in=2)
    counts = Counter()
    for fault in ("term", "limit", "sign"):
        found = Counter()
        for seed in range(60 * PROGRAMS):
            draw = random.Random(f"{place} {fault} {seed}")
            text = draw.choice(KINDS_FOR.get(place, KINDS))(draw) + "\n"
            own = {"optimize": draw.choice([1, 1, 2]), **options}
            if outcome := outcome_of(text, own, install, fault, draw.randrange(999), monkeypatch):
                found[outcome] += 1
            if found.total() == PROGRAMS:
                break
        counts += found
    print(f"\n{place}: {dict(counts)}")
    assert counts["rejected"] >= PROGRAMS
    assert not counts["too large to enumerate"]


def emit_one_side(form, rows, penalties):
    carries._add_digits(rows, np.arange(len(rows)), 0, 1, penalties)


def test_the_checker_alone_rejects_carries_that_keep_the_wrong_side_of_a_window(monkeypatch):
    path = ROOT / "tests" / "data" / "faults" / "carries_window_proved.qp"
    assert certificate_faults(qcomp.compile_problem(path, optimize=2)) == []
    monkeypatch.setattr(RowPlan, "with_limits_of", lambda plan, *_: plan)
    monkeypatch.setattr(Carries, "emit", emit_one_side)
    model = qcomp.compile_problem(path, optimize=2)
    assert model.exact
    (fault,) = certificate_faults(model)
    assert "its penalty can be less than its miss" in fault
    assert qcomp.verify(model, time_limit=2).status != "proved"
