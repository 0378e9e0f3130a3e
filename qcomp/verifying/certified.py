"""The route for a model of any size: its certificates, put before the checker."""

from __future__ import annotations

from qcomp.model.certifying import presolve_fault, weights_fault
from qcomp.model.model import Model, compiled_of
from qcomp.solving.control import Control

# The checker cannot be cut short, so it only starts if it should finish at this pace.
_TERMS_PER_SECOND = 20_000


def fits_in_time(model: Model, control: Control) -> bool:
    program = compiled_of(model).program
    sums = [program.objective, *(each.scaled.rows.sums for each in program.hard)]
    terms = sum(len(each.coefficients) for each in sums)
    return terms <= _TERMS_PER_SECOND * control.seconds_left


def certificate_fault(model: Model) -> str | None:
    compiled = compiled_of(model)
    program, problem, options = compiled.program, compiled.layout.problem, compiled.options
    return presolve_fault(program, problem.source, options) or weights_fault(
        program, problem, options
    )
