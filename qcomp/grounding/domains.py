"""Declares variables: each domain becomes integers from zero, or a run of options."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import counts_of
from qcomp.columns.index import Index
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.errors import Code, LimitError
from qcomp.grounding.conditions import Bit
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.frame import Frame
from qcomp.grounding.values import Cases, Value, as_sets
from qcomp.language import syntax as ast
from qcomp.limits import check_limit
from qcomp.program.program import ChoiceFamily, NumberFamily
from qcomp.program.variables import WIDEST_RANGE


def declare_variables(
    name: str, index: Index, domain: ast.Domain, frame: Frame, evaluator: Evaluator
) -> tuple[NumberFamily | ChoiceFamily, Value]:
    """The family, and the value of each of its entries."""
    helpers = evaluator.algebra.helpers
    if domain.options:
        options = as_sets(evaluator.evaluate(domain.options, frame))
        return _declare_choices(name, index, options, frame, evaluator)
    low, step, span = _grid(domain, frame, evaluator)
    family = NumberFamily(name, index, len(helpers.variables), domain.kind, low, step)
    terms = Polynomials.monomials(helpers.new_variables(span.integers), step)
    value = terms.keep_terms(span.positive()).shifted(low)
    return family, Bit(value) if domain.kind == "binary" else value


def _declare_choices(
    name: str, index: Index, options: Sets, frame: Frame, evaluator: Evaluator
) -> tuple[ChoiceFamily, Cases]:
    frame.refuse(options.counts == 0, Code.BAD_DOMAIN, f"`{name}` has no option to choose from")
    check_limit("size", float(options.counts.sum(dtype=float)), f"`{name}` has {{}} options in all")
    helpers = evaluator.algebra.helpers
    (starts, members), first = options.flat(), len(helpers.variables)
    leaders = np.repeat(first + starts[:-1], counts_of(starts))
    variables = helpers.new_variables(np.ones(len(members), np.int64), leaders)
    return ChoiceFamily(name, index, first, starts, members), Cases(
        starts, variables[None], members
    )


def _grid(
    domain: ast.Domain, frame: Frame, evaluator: Evaluator
) -> tuple[Numbers, Numbers, Numbers]:
    """The lowest value, the step, and the number of steps."""
    one = Numbers.full(frame.size, 1)
    if domain.low is None or domain.high is None:
        return (
            (-one, one + one, one)
            if domain.kind == "spin"
            else (Numbers.zeros(frame.size), one, one)
        )
    low, high = evaluator.numbers(domain.low, frame), evaluator.numbers(domain.high, frame)
    step = evaluator.numbers(domain.step, frame) if domain.step else one
    frame.refuse(step.sign() <= 0, Code.BAD_DOMAIN, "the step must be above zero")
    low = low if domain.step else low.ceil()
    span = (high - low).floor_divide(step)
    frame.refuse(span.negative(), Code.BAD_DOMAIN, "this range is empty: it ends below its start")
    if span.peak > WIDEST_RANGE:
        message = "this range has more than 2^50 values, which no matrix of floats can tell apart"
        raise LimitError(Code.NUMBER_TOO_LARGE, message, note="narrow it, or take a larger step")
    return low, step, span
