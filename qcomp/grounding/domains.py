"""Declares variables: each domain becomes integers from zero, or a run of options."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.builder.conditions import Bit
from qcomp.builder.frame import Frame
from qcomp.builder.helpers import Helpers
from qcomp.builder.values import Cases, Value, as_cases, as_numbers, as_sets
from qcomp.columns.arrays import Array, counts_of, join, select_segments, sort_order
from qcomp.columns.index import Index
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.errors import Code, LimitError
from qcomp.grounding.evaluator import Evaluator
from qcomp.language import syntax as ast
from qcomp.limits import check_limit
from qcomp.program.program import ChoiceFamily, Fixed, NumberFamily
from qcomp.program.variables import WIDEST_RANGE

_FEW_OPTIONS, _MOST_OPTIONS = 64, 1024


def family_of(
    name: str, index: Index, domain: ast.Domain, frame: Frame, evaluator: Evaluator, restyle: bool
) -> tuple[NumberFamily | ChoiceFamily, Array]:
    """The family, whose variables will be the next ones; and the span of each of those.

    With `restyle`, an `int` is held as a choice, and a choice from a range as an `int`.
    """
    first = len(evaluator.algebra.variables)
    if domain.options:
        options = as_sets(evaluator.evaluate(domain.options, frame))
        if not (restyle and isinstance(domain.options, ast.Range) and options.counts.all()):
            return _choices(name, index, first, options, frame)
        domain = ast.Domain(domain.span, "int", domain.options.low, domain.options.high)
        restyle = False
    low, step, span = _grid(domain, frame, evaluator)
    if restyle and _fits_a_choice(low, step, span):
        return _choices(
            name, index, first, Sets.between(low.integers, (low + span).integers), frame
        )
    return NumberFamily(name, index, first, domain.kind, low, step), span.integers


def declare(family: NumberFamily | ChoiceFamily, span: Array, helpers: Helpers) -> Value:
    """Makes the family's variables, and gives the value of each of its entries."""
    if isinstance(family, ChoiceFamily):
        leaders = np.repeat(family.first + family.starts[:-1], counts_of(family.starts))
        return Cases(family.starts, helpers.new_variables(span, leaders)[None], family.options)
    terms = Polynomials.monomials(helpers.new_variables(span), family.step)
    value = terms.keep_terms(span > 0).shifted(family.low)
    return Bit(value) if family.kind == "binary" else value


def declare_rest(
    fixed: Fixed, helpers: Helpers
) -> tuple[NumberFamily | ChoiceFamily | None, Value]:
    """The family of the entries that are not fixed, if there are any; and every entry's value."""
    whole, rest = fixed.family, fixed.open_entries
    index, order = (
        Index.of_columns(whole.index.columns(rest)),
        sort_order(join([rest, fixed.entries])),
    )
    family: NumberFamily | ChoiceFamily
    value: Value
    if isinstance(whole, ChoiceFamily):
        starts, options = select_segments(whole.starts, rest)
        family = replace(whole, index=index, starts=starts, options=whole.options.take(options))
        open_ = as_cases(declare(family, fixed.span[options], helpers))
        value = Cases.concat([open_, Cases.certain(fixed.values)]).take(order)
    else:
        family = replace(whole, index=index, low=whole.low.take(rest), step=whole.step.take(rest))
        terms = declare(replace(family, kind="int"), fixed.span[rest], helpers)
        assert isinstance(terms, Polynomials)
        numbers = Polynomials.concat([terms, Polynomials.constants(as_numbers(fixed.values))])
        value = Bit(numbers.take(order)) if whole.kind == "binary" else numbers.take(order)
    return family if len(rest) else None, value


def _fits_a_choice(low: Numbers, step: Numbers, span: Numbers) -> bool:
    is_plain = step.equals(1).all() and low.is_whole().all() and low.peak <= WIDEST_RANGE
    # A choice couples all its options, which only pays where its entries use most of the values.
    most = min(max(_FEW_OPTIONS, 4 * len(span)), _MOST_OPTIONS)
    is_small = span.peak <= most and span.floats().sum() <= _MOST_OPTIONS**2
    return bool(is_plain and is_small and span.peak > 1)


def _choices(
    name: str, index: Index, first: int, options: Sets, frame: Frame
) -> tuple[ChoiceFamily, Array]:
    frame.refuse(options.counts == 0, Code.BAD_DOMAIN, f"`{name}` has no option to choose from")
    check_limit("size", float(options.counts.sum(dtype=float)), f"`{name}` has {{}} options in all")
    starts, members = options.flat()
    return ChoiceFamily(name, index, first, starts, members), np.ones(len(members), np.int64)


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
