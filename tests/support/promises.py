"""Holds a compiled program to what its level promises, with the oracle as the judge."""

import os
import warnings
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest

import qcomp
from qcomp import compiler
from qcomp.builder.style import AS_WRITTEN
from qcomp.certificates.problem import RejectedError
from qcomp.compiler import program_of, read_problem
from qcomp.model.model import compiled_of
from qcomp.presolve import rules
from qcomp.program import presolved
from qcomp.reformulation import steps
from qcomp.reformulation.restatement import Restatement
from qcomp.verifying.certified import ground_states
from tests.support.energies import TooLargeToCheck, leading_bits, lowest_energies
from tests.support.oracle import Oracle

INFEASIBLE_STATES = int(os.environ.get("QCOMP_STATES", 24))


def frozen(values):
    def plain(value):
        return value if isinstance(value, str | tuple) else round(float(value), 9)

    entries = (
        (name, each if isinstance(each, dict) else {(): each}) for name, each in values.items()
    )
    return frozenset(
        (name, key, plain(value)) for name, each in entries for key, value in each.items()
    )


def certificate_faults(model):
    """What the checker alone has against the model's matrix."""
    try:
        ground_states(model, model._quadratic)
    except RejectedError as fault:
        return [str(fault)]
    return []


@contextmanager
def validating_every_pass():
    """Each form of the program is held to its guarantees as soon as it is made."""

    def after(function, form_in=lambda result: result):
        def validated(*arguments, **keywords):
            result = function(*arguments, **keywords)
            form_in(result).validate()
            return result

        return validated

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in [
            (compiler, "program_of"),
            (presolved, "flatten"),
            (rules, "_with_record"),
            (rules, "presolve"),
            (steps, "reformulate"),
        ]:
            patch.setattr(owner, name, after(getattr(owner, name)))
        patch.setattr(Restatement, "finish", after(Restatement.finish, lambda step: step.result))
        yield


def _worth_decoding(is_needed):
    """The others are infeasible and above the optimum, as they should be. There can be thousands,
    and an even share of them is decoded."""
    others = np.flatnonzero(~is_needed)
    return [*np.flatnonzero(is_needed), *others[:: len(others) // INFEASIBLE_STATES + 1]]


def _ranked_energies(solutions, ranks):
    """By the model's own factors, which must put the solutions in the oracle's order."""
    energies = [
        sum(rank.weight * (value - rank.base) for rank, value in zip(ranks, values, strict=True))
        for values, _ in solutions
    ]
    for (one, lower), (other, higher) in pairwise(zip((each for each, _ in solutions), energies)):
        assert (one < other) == (lower < higher)
    return {frozen(point): float(energy) for (_, point), energy in zip(solutions, energies)}


def check_promises(text, data=None, **options):
    """Raises TooLargeToCheck if the model is beyond exact minimisation. Returns the model."""
    oracle, fix = Oracle(text, data), options.get("fix")
    points = {frozen(point): (point, *oracle.judge(point)) for point in oracle.points(fix)}
    feasible = {
        key: oracle.sign * float(value) for key, (_, value, hard, _) in points.items() if not hard
    }
    try:
        with warnings.catch_warnings(), validating_every_pass():
            warnings.filterwarnings("ignore", "64-bit floats")
            warnings.filterwarnings("ignore", ".* is supplied, but never read")
            model = qcomp.compile_problem(text, data, **options)
    except qcomp.InfeasibleError:
        assert not feasible
        return None
    except qcomp.LimitError as error:
        if "couplers" not in error.message:
            raise
        raise TooLargeToCheck from None
    if not model.exact:
        # Only entries that are huge beside the objective's finest step excuse that.
        costs = compiled_of(model).layout.lowered.objective
        step = costs.coefficients.exact().gcd_by(costs.starts).item(0)
        assert abs(model.matrix).sum() > 1e9 * min(step or 1, 1)
        raise TooLargeToCheck
    if oracle.later:
        feasible = _ranked_energies(oracle.ranked(fix), compiled_of(model).program.ranks)
    assert not (faults := certificate_faults(model)), faults
    assert len(set(model.labels)) == model.num_variables
    level, tolerance = options.get("optimize", 0), 1e-9 + 1e-15 * abs(model.matrix).sum()

    def check_solution(solution):
        _, objective, hard, soft = points[frozen(solution.values)]
        assert solution.objective == pytest.approx(float(objective))
        assert [violation[:2] for violation in solution.violations] == hard
        assert [violation[:2] for violation in solution.soft_violations] == soft
        assert all(each.amount > 0 for each in solution.violations + solution.soft_violations)

    for key in [*list(points)[:: len(points) // 3 + 1], *list(feasible)[:: len(feasible) // 3 + 1]]:
        try:
            bits = model.encode(points[key][0])
        except qcomp.DataError:
            assert level == 2 or (level == 1 and key not in feasible)
            continue
        solution = model.decode(bits)
        assert frozen(solution.values) == key
        check_solution(solution)
        if key in feasible and level < 2:
            assert solution.energy == pytest.approx(feasible[key], abs=tolerance)
    # A sampler may return any state at all, and none may pass for a solution unless it is one.
    for share in (0.5, 0.8, 1):
        noise = np.random.default_rng(1).random(model.num_variables) < share
        assert not (read := model.decode(noise * 1)).feasible or frozen(read.values) in feasible
    if not feasible:
        return model

    states, lowest = lowest_energies(
        model, leading_bits(model, {name for name, _ in oracle.domains})
    )
    optimum, found = min(feasible.values()), {}
    assert lowest.min() == pytest.approx(optimum, abs=tolerance)
    interesting = lowest <= max(feasible.values()) + tolerance
    states, lowest = states[interesting], lowest[interesting]
    reads = np.pad(states, ((0, 0), (0, model.num_variables - states.shape[1])))
    is_feasible = compiled_of(model).judge(reads).feasible
    for at in _worth_decoding(is_feasible | (lowest <= optimum + tolerance)):
        solution, energy = model.decode(reads[at]), lowest[at]
        assert solution.feasible == is_feasible[at]
        if solution.objective is not None:
            check_solution(solution)
        if solution.feasible:
            key = frozen(solution.values)
            found[key] = min(energy, found.get(key, energy))
            # -O2 may drop a solution that is not optimal; then it only has to stay above those.
            is_dropped = level == 2 and energy > optimum + tolerance
            assert is_dropped or energy >= feasible[key] - tolerance
        else:
            assert energy > optimum + tolerance
    if level < 2:
        assert found == pytest.approx(feasible, abs=tolerance)
    return model


def load_program(spec, data):
    return program_of(read_problem(spec, data), AS_WRITTEN)
