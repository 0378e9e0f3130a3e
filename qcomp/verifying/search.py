"""Looks for a wrong state at or below the energy of a right one: by annealing, then by proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qcomp.analysis.cp_sat.integer_program import IntegerProgram
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.model.matrices import bqm_of
from qcomp.model.model import compiled_of
from qcomp.program.bounds import box_bounds
from qcomp.program.definitions import Polarity, Threshold
from qcomp.program.flat import Role, flatten
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.verifying.ground import Case, Finding


def by_annealing(case: Case, ceiling: Fraction) -> Finding | None:
    """Can refute, where every optimum is known to have the energy `ceiling`; can never prove."""
    model = case.model
    bqm = bqm_of(model.matrix, model.offset)
    states = anneal(
        bqm, Schedule.fitted(bqm, temperatures(model), 32, None, seconds=1), case.control
    )
    wrong = states[case.are_wrong(states)]
    if not len(wrong):
        return None
    lowest = wrong[((wrong @ model.matrix) * wrong).sum(axis=1).argmin()]
    return Finding(lowest) if case.energy_of(lowest) <= ceiling else None


def ground_state(case: Case) -> Array | None:
    bits = Variables().extended(np.ones(case.model.num_variables, np.int64))
    answer = IntegerProgram(bits, bits.simplify(case.energy), Rows.concat([])).solve(case.control)
    return answer.point if answer.status is Status.OPTIMAL else None


def by_integer_program(case: Case, ceiling: Fraction) -> Finding | None:
    """For bits that encode no values; for values that break a row; for those that cost too much."""
    model = case.model
    program, layout = compiled_of(model).program, compiled_of(model).layout
    size, source = model.num_variables, flatten(program)
    helpers = size + np.arange(len(program.variables))
    own = layout.forms.shifted(Numbers(layout.flat.base)).scaled(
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
    finding = _breaking(case, ceiling, variables, Rows.concat([]), validity)
    if finding is None or finding.wrong is not None:
        return finding
    # Here every helper must have its true value, whichever way it is pressed.
    polarity = Polarity(*np.ones((2, len(program.variables) + 1), bool))
    definitions = [
        replace(d, witness=False) if isinstance(d, Threshold) else d for d in program.definitions
    ]
    defined = Rows.concat(
        [rows for each in definitions for rows in each.rows(polarity, program.variables)]
    )
    given = Rows.concat([validity, in_bits(defined)])
    wanted = in_bits(source.rows.keep(source.rows_with(Role.CONSTRAINT)))
    finding = _breaking(case, ceiling, variables, given, wanted)
    objective = program.objective
    if finding is None or finding.wrong is not None or not len(objective.coefficients):
        return finding
    next_best = case.best + objective.coefficients.gcd_by(objective.starts).item(0)
    excess = objective.substituted(forms, variables.is_bit).shifted(Numbers.full(1, -next_best))
    return _search(case, ceiling, variables, Rows.concat([given, wanted]), [excess])


def _breaking(
    case: Case, ceiling: Fraction, variables: Variables, given: Rows, wanted: Rows
) -> Finding | None:
    """A state within the ceiling that satisfies `given`, and breaks a limit of `wanted`."""
    low, high = np.flatnonzero(wanted.lower_binds), np.flatnonzero(wanted.upper_binds)
    # None of these is negative if its limit is broken; a switch says that it must be.
    misses = Polynomials.concat(
        [
            (-wanted.sums.take(low)).shifted(Numbers(wanted.lower[low] - 1)),
            wanted.sums.take(high).shifted(Numbers(-wanted.upper[high] - 1)),
        ]
    )
    if not len(misses):
        return Finding()
    switches = Polynomials.monomials(len(variables) + np.arange(len(misses)))
    floors = [
        misses - switches.complement().scaled(box_bounds(misses, variables)[0]),
        -switches.sum_by(np.array([0, len(misses)])).complement(),
    ]
    variables = variables.extended(np.ones(len(misses), np.int64))
    return _search(case, ceiling, variables, given, floors)


def _search(
    case: Case, ceiling: Fraction, variables: Variables, given: Rows, floors: Sequence[Polynomials]
) -> Finding | None:
    """A state within the ceiling that satisfies `given`, and leaves none of `floors` negative."""
    room = (-case.energy).shifted(Numbers.full(1, ceiling))
    program = IntegerProgram(variables, Polynomials.full(1, 0), given, [*floors, room])
    answer = program.solve(case.control)
    if answer.point is None:
        return Finding() if answer.status is Status.INFEASIBLE else None
    state = answer.point[: case.model.num_variables]
    is_wrong = case.energy_of(state) <= ceiling and case.are_wrong(state[None])[0]
    return Finding(state) if is_wrong else None
