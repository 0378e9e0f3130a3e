"""Declares variables: each domain becomes integers from zero, or a run of options."""

from __future__ import annotations

import numpy as np

from qcomp.builder.conditions import Bit
from qcomp.builder.frame import Frame
from qcomp.builder.values import Cases, Value, as_sets
from qcomp.columns.arrays import counts_of
from qcomp.columns.index import Index
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.errors import Code, LimitError
from qcomp.grounding.evaluator import Evaluator
from qcomp.language import syntax as ast
from qcomp.limits import check_limit
from qcomp.program.program import ChoiceFamily, NumberFamily
from qcomp.program.variables import WIDEST_RANGE

_FEW_OPTIONS, _MOST_OPTIONS = 64, 1024


def declare_variables(
    name: str, index: Index, domain: ast.Domain, frame: Frame, evaluator: Evaluator, restyle: bool
) -> tuple[NumberFamily | ChoiceFamily, Value]:
    """The family, and the value of each of its entries.

    With `restyle`, an `int` is held as a choice, and a choice from a range as an `int`.
    """
    helpers = evaluator.algebra.helpers
    if domain.options:
        options = as_sets(evaluator.evaluate(domain.options, frame))
        if not (restyle and isinstance(domain.options, ast.Range) and options.counts.all()):
            return _declare_choices(name, index, options, frame, evaluator)
        domain = ast.Domain(domain.span, "int", domain.options.low, domain.options.high)
        restyle = False
    low, step, span = _grid(domain, frame, evaluator)
    if restyle and _fits_a_choice(low, step, span):
        options = Sets.between(low.integers, (low + span).integers)
        return _declare_choices(name, index, options, frame, evaluator)
    family = NumberFamily(name, index, len(helpers.variables), domain.kind, low, step)
    terms = Polynomials.monomials(helpers.new_variables(span.integers), step)
    value = terms.keep_terms(span.positive()).shifted(low)
    return family, Bit(value) if domain.kind == "binary" else value


def _fits_a_choice(low: Numbers, step: Numbers, span: Numbers) -> bool:
    is_plain = step.equals(1).all() and low.is_whole().all() and low.peak <= WIDEST_RANGE
    # A choice couples all its options, which only pays where its entries use most of the values.
    most = min(max(_FEW_OPTIONS, 4 * len(span)), _MOST_OPTIONS)
    is_small = span.peak <= most and span.floats().sum() <= _MOST_OPTIONS**2
    return bool(is_plain and is_small and span.peak > 1)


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
