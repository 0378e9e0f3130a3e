"""The arguments for weights hold together, and their checker rejects what does not."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import qcomp
from qcomp.analysis.steps import StepCosts
from qcomp.certificates import records
from qcomp.certificates.energy import check
from qcomp.certificates.problem import RejectedError
from qcomp.certificates.weights import check_weights
from qcomp.columns.numbers import Numbers
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.penalties import FORMS
from qcomp.lowering.weights import proofs
from qcomp.lowering.weights.grids import AssignmentGrids, find_grids
from qcomp.lowering.weights.proofs import Argument, Prover
from qcomp.model.model import compiled_of
from tests.support import integer_programs, promises, structured_programs
from tests.support.energies import TooLargeToCheck, ground_solutions
from tests.support.places import ROOT

FAULTS = ROOT / "tests" / "data" / "faults"
KINDS = [*structured_programs.KINDS, *integer_programs.KINDS]


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(
    ("spec", "data", "names", "optimum"),
    [
        ("assignment", FAULTS / "assignment_costs.json", {"worker"}, 23),
        (FAULTS / "assignment_with_dual_price.qp", None, {"p"}, 23),
        (FAULTS / "false_grid.qp", None, {"worker", "leave"}, 10),
        (FAULTS / "long_floats_fixed.qp", None, {"shares"}, -0.9658791172839507),
        (FAULTS / "long_floats_weight.qp", None, {"shares"}, 0.004885360126074158),
    ],
)
def test_known_faults(spec, data, names, optimum, level):
    model = qcomp.compile_problem(spec, data, optimize=level)
    assert model.exact
    assert promises.certificate_faults(model) == []
    for solution in [*ground_solutions(model, names)[1], qcomp.solve(model, "exact").best]:
        assert solution.feasible
        assert solution.objective == pytest.approx(optimum, rel=1e-12)


@pytest.mark.parametrize("encoding", [None, "domain_wall"])
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("objective", ["", "minimize sum(p[t] * p[(t + 1) % 3] for t in 0..2)"])
def test_a_reported_weight_can_be_passed_back(objective, level, encoding):
    text = f"var p[0..2]: one of 0..2\nrequire all different p\n{objective}"
    model = qcomp.compile_problem(text, optimize=level, encoding=encoding)
    weights = {name: each.weight for name, each in model.penalties.items()}
    assert qcomp.compile_problem(text, optimize=level, encoding=encoding, penalty=weights).exact


def mix_the_arguments(monkeypatch):
    def smallest_of_all(self):
        proof = self._standing_alone().improved(self._assigned, Argument.ASSIGNMENT_REPAIR)
        dual = self._priced()
        return proof if dual is None else proof.improved(dual[1], Argument.DUAL_PRICE)

    monkeypatch.setattr(Prover, "proof", property(smallest_of_all))


def take_crossings_on_trust(monkeypatch):
    def trusting(flat, with_gaps):
        rows, none = flat.rows, np.zeros(len(flat.rows), bool)
        is_line = (rows.upper == 1) & rows.upper_binds
        if (rows.lower[is_line] == 1).sum() != 1 or is_line.sum() < 3:
            return find_grids(flat, with_gaps)
        is_exact = is_line & (rows.lower == 1)
        return AssignmentGrids(np.where(is_exact, 0, -1), none, is_exact, none)

    monkeypatch.setattr(proofs, "find_grids", trusting)


def mix_the_numerators(monkeypatch):
    """Products then count on another scale than linear terms do."""
    right = StepCosts._towards

    def wrong(self, sign):
        objective = self._flat.objective
        linear = objective.keep_terms(objective.term_degrees == 1)
        alone = right(StepCosts(replace(self._flat, objective=linear)), sign)
        return alone + (right(self, sign) - alone) * Numbers.of_array(np.full(len(alone), 0.1))

    monkeypatch.setattr(StepCosts, "_towards", wrong)


def quick_run(kind):
    """The programs that test_random_programs.py draws first."""
    for level, seed in itertools.product(range(3), range(12)):
        yield kind(random.Random(100 * level + seed)) + "\n", level


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        (mix_the_arguments, integer_programs.assignment_with_offsets),
        (take_crossings_on_trust, integer_programs.nearly_a_grid),
        (mix_the_numerators, integer_programs.long_floats_on_products),
    ],
)
def test_a_fault_that_is_put_back_is_caught_twice(fault, kind, monkeypatch):
    fault(monkeypatch)

    def is_rejected(text, level):
        try:
            return promises.certificate_faults(qcomp.compile_problem(text, optimize=level))
        except qcomp.InfeasibleError:
            return False

    assert any(is_rejected(*case) for case in quick_run(kind))
    monkeypatch.setattr(promises, "certificate_faults", lambda model: [])

    def enumerate_all():
        for text, level in quick_run(kind):
            try:
                promises.check_promises(text, optimize=level)
            except TooLargeToCheck:
                continue

    with pytest.raises(AssertionError):
        enumerate_all()


@pytest.fixture(scope="module")
def generated():
    models = []
    for kind in KINDS:
        for seed in range(60 if kind is integer_programs.arguments_together else 10):
            try:
                models.append(qcomp.compile_problem(kind(random.Random(seed)) + "\n", optimize=1))
            except qcomp.InfeasibleError:
                continue
    return models


@pytest.fixture(scope="module")
def certificates(generated):
    """Those of the weights, as the check of each matrix hands them on."""
    found = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(check, "check_weights", found.append)
        for model in generated:
            promises.certificate_faults(model)
    return found


def test_the_generators_reach_each_pair_of_arguments_on_shared_variables(certificates):
    reached = set()
    for certificate in certificates:
        read = {}
        for argument in certificate.arguments:
            numbers = argument.lines if isinstance(argument, records.Surplus) else argument.rows
            sums = (certificate.problem.rows[number].sum for number in numbers)
            read[type(argument).__name__] = {v for each in sums for term, _ in each for v in term}
        reached |= {
            frozenset(pair)
            for pair in itertools.combinations(read, 2)
            if read[pair[0]] & read[pair[1]]
        }
    # A grid's bits are in no other row, so it only meets what can settle a part of its rows.
    free = ["Range", "FeasiblePoint", "LocalRepair", "DualPrice", "Surplus", "Reassignment"]
    wanted = {frozenset(pair) for pair in itertools.combinations(free, 2)}
    others = ["DualPrice", "Surplus", "Shortfalls"]
    wanted |= {frozenset(["AssignmentRepair", other]) for other in others}
    assert not (missing := sorted(map(sorted, wanted - reached))), str(missing)


def test_the_generators_reach_each_form_and_reformulation(generated):
    compiled = [*map(compiled_of, generated)]
    drafts = [draft_energy(c.layout.problem, c.program.declared, c.options) for c in compiled]
    used = {type(FORMS[number]).__name__ for draft in drafts for number in draft.plan.forms}
    assert used >= {"Square", "Direct", "TwoWeights", "Carries", "TruthTable", "GatedClause"}
    problems = [each.layout.problem for each in compiled]
    kinds = {(len(each.wall_bits) > 0, len(each.defined) > 0) for each in problems}
    assert kinds == set(itertools.product([False, True], repeat=2))


def test_the_generators_put_long_floats_on_products_of_integers(generated):
    def has_them(program):
        objective = program.objective
        is_product = (program.variables.padded_span[objective.factors] > 1).sum(axis=0) > 1
        values = objective.coefficients.take(np.flatnonzero(is_product)).fractions()
        return any(value.denominator > 10**14 for value in values)

    assert sum(has_them(compiled_of(each).program) for each in generated) >= 10


def test_the_checker_rejects_lighter_weights_under_each_argument(certificates):
    rejected = set()
    for certificate in certificates:
        check_weights(certificate)
        for argument in certificate.arguments:
            is_surplus = isinstance(argument, records.Surplus)
            rows = set(argument.lines if is_surplus else argument.rows)
            if type(argument) in rejected or not rows:
                continue
            lighter = {
                field: [
                    w / 4 if row in rows else w for row, w in enumerate(getattr(certificate, field))
                ]
                for field in ["surplus_weights", "weights"][: 2 - is_surplus]
            }
            try:
                check_weights(replace(certificate, **lighter))
            except RejectedError:
                rejected.add(type(argument))
    assert rejected == set(records.WeightArgument.__args__)
