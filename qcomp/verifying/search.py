"""Looks for a wrong state at or below the energy of a right one: by annealing, then by proof."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import Array, join
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.model.matrices import bqm_of
from qcomp.model.model import compiled_of
from qcomp.model.unconstrained import as_polynomial
from qcomp.program.bounds import box_bounds
from qcomp.program.definitions import Pressure, Threshold
from qcomp.program.flat import Role, flatten
from qcomp.program.highs import limits_of
from qcomp.program.rows import Rows, scale
from qcomp.program.variables import Variables
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.integer_program import IntegerProgram, Status
from qcomp.verifying.ground import Case, Finding


def by_annealing(case: Case, ceiling: float) -> Finding | None:
    """Can refute, where every optimum is known to have the energy `ceiling`; can never prove."""
    model = case.model
    bqm = bqm_of(model.matrix, model.offset)
    states = anneal(
        bqm, Schedule.fitted(bqm, temperatures(model), 32, None, seconds=1), case.control
    )
    energies = ((states @ model.matrix) * states).sum(axis=1) + model.offset
    wrong = case.are_wrong(states) & (energies <= ceiling - case.noise)
    return Finding(states[wrong][energies[wrong].argmin()]) if wrong.any() else None


def ground_state(case: Case) -> Array | None:
    model, none = case.model, np.zeros(0)
    bits = Variables().extended(np.ones(model.num_variables, np.int64))
    answer = IntegerProgram(
        bits, as_polynomial(model.matrix, 0.0), Polynomials.full(0, 0), none, none
    ).solve(case.control)
    return answer.point if answer.status is Status.OPTIMAL else None


def by_integer_program(case: Case, ceiling: float) -> Finding | None:
    """First for bits that encode no values, then for values that break a row or cost too much."""
    model = case.model
    program, layout = compiled_of(model).program, compiled_of(model).layout
    size, source = model.num_variables, flatten(program)
    helpers = size + np.arange(len(program.variables))
    own = layout.codebook.forms.shifted(Numbers(layout.flat.base)).scaled(
        Numbers.of_array(~source.is_helper)
    )
    forms = own + Polynomials.monomials(helpers).keep_terms(source.is_helper)
    variables = (
        Variables()
        .extended(np.ones(size, np.int64))
        .extended(program.variables.span * source.is_helper)
    )

    def in_bits(rows: Rows) -> Rows:
        return replace(rows, sums=rows.sums.substituted(forms, variables.is_bit))

    encodings = [block.validity for block in layout.codebook.blocks if block.validity is not None]
    validity = Rows.concat([in_bits(source.rows.keep(source.rows_with(Role.CHOICE))), *encodings])
    finding = _search(case, ceiling, variables, Rows.concat([]), validity)
    if finding is None or finding.wrong is not None:
        return finding
    # Here every helper must have its true value, whichever way it is pressed.
    pressure = Pressure(*np.ones((2, len(program.variables) + 1), bool))
    definitions = [
        replace(d, witness=False) if isinstance(d, Threshold) else d for d in program.definitions
    ]
    defined = Rows.concat(
        [rows for each in definitions for rows in each.rows(pressure, program.variables)]
    )
    optimal = scale(program.objective, program.variables, upper=Numbers.full(1, case.best)).rows
    wanted = Rows.concat([source.rows.keep(source.rows_with(Role.CONSTRAINT)), optimal])
    return _search(
        case, ceiling, variables, Rows.concat([validity, in_bits(defined)]), in_bits(wanted)
    )


def _search(
    case: Case, ceiling: float, variables: Variables, given: Rows, wanted: Rows
) -> Finding | None:
    """A state within the ceiling that satisfies `given`, and breaks a limit of `wanted`."""
    model = case.model
    low, high = np.flatnonzero(wanted.lower_binds), np.flatnonzero(wanted.upper_binds)
    # Each of these is at least 1 if its limit is broken; a switch says that it must be.
    misses = Polynomials.concat(
        [
            (-wanted.sums.take(low)).shifted(Numbers(wanted.lower[low])),
            wanted.sums.take(high).shifted(Numbers(-wanted.upper[high])),
        ]
    )
    if not len(misses):
        return Finding()
    room = Numbers.full(len(misses), 1) - box_bounds(misses, variables)[0]
    switches = Polynomials.monomials(len(variables) + np.arange(len(misses)))
    energy = as_polynomial(model.matrix, model.offset)
    sums = [
        given.sums,
        misses + switches.complement().scaled(room),
        switches.sum_by(np.array([0, len(misses)])),
        energy,
    ]
    lower, upper = limits_of(given)
    lower = join([lower, np.ones(len(misses) + 1), np.array([-np.inf])])
    upper = join([upper, np.full(len(misses) + 1, np.inf), np.array([ceiling + case.noise])])
    variables = variables.extended(np.ones(len(misses), np.int64))
    answer = IntegerProgram(
        variables, Polynomials.full(1, 0), Polynomials.concat(sums), lower, upper
    ).solve(case.control)
    if answer.point is None:
        return Finding() if answer.status is Status.INFEASIBLE else None
    state = answer.point[: model.num_variables]
    return (
        Finding(state)
        if model.energy(state) <= ceiling and case.are_wrong(state[None])[0]
        else None
    )
