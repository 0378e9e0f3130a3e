"""Polynomial rows and objectives as a mixed-integer program for HiGHS."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from qcomp.columns.arrays import (
    Array,
    distinct,
    join,
    joint_keys,
    mask_of,
    ranges,
    starts_of,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials, join_factors
from qcomp.errors import Code, SolverError
from qcomp.lowering.ladder import Ladders
from qcomp.program.highs import as_matrix, linear_model, run_in_passing_thread
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.solving.control import Control

# With larger whole numbers in a row, HiGHS's tolerances are wider than one unit.
_LARGEST_TRUSTED = 1e11


class Status(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNPROVED = "unproved"


@dataclass(frozen=True, eq=False)
class Answer:
    status: Status
    point: Array | None = None


class IntegerProgram:
    """Minimise `objective` with lower <= sums <= upper. Each product gets a column of its own.

    Choices in `variables` are taken to be valid, so their own rows must be among the sums.
    """

    def __init__(
        self,
        variables: Variables,
        objective: Polynomials,
        sums: Polynomials,
        lower: Array,
        upper: Array,
    ) -> None:
        self._size, self._rows = len(variables), len(sums)
        both, links, variables = _products_of_bits(
            Polynomials.concat([_in_steps(objective), sums]), variables
        )
        linear, ties, ties_upper, columns = _with_product_columns(both, variables)
        rows = Polynomials.concat([linear.take(np.arange(1, len(linear))), links, ties])
        shift = rows.constant.floats()
        lower = join([lower, np.zeros(len(links) + len(ties))], float) - shift
        upper = join([upper, np.zeros(len(links)), ties_upper], float) - shift
        matrix = as_matrix(rows, columns)
        aim = linear.take(np.zeros(1, np.int64))
        cost = np.zeros(columns) + np.bincount(aim.factors[0], aim.coefficients.floats(), columns)
        high = np.append(variables.span, np.ones(columns - len(variables))).astype(float)
        self._solver = solver = linear_model(cost, high, matrix, lower, upper)
        whole = np.arange(len(variables), dtype=np.int32)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        largest = float(np.abs(matrix.data).max(initial=0))
        self._trusted = max(largest, np.abs(cost).max(initial=0) / 100) <= _LARGEST_TRUSTED
        self._limits = lower, upper
        tolerance = float(np.clip(0.01 / max(largest, 1), 1e-9, 1e-6))
        for option, value in (("mip_rel_gap", 0.0), ("mip_feasibility_tolerance", tolerance)):
            solver.setOptionValue(option, value)
        solver.HandleUserInterrupt = True

    def keep_rows(self, flags: Array) -> None:
        """Switch the other rows off, and these on."""
        lower, upper = (limits[: self._rows] for limits in self._limits)
        rows = np.arange(self._rows, dtype=np.int32)
        self._solver.changeRowsBounds(
            len(rows), rows, np.where(flags, lower, -np.inf), np.where(flags, upper, np.inf)
        )

    def solve(self, control: Control) -> Answer:
        solver = self._solver
        if not solver.getNumCol():
            holds = (np.array(solver.getLp().row_lower_) <= 0).all() and (
                np.array(solver.getLp().row_upper_) >= 0
            ).all()
            return (
                Answer(Status.OPTIMAL, np.zeros(0, np.int64))
                if holds
                else Answer(Status.INFEASIBLE)
            )
        solver.setOptionValue("time_limit", max(control.seconds_left, 1e-3))
        with ThreadPoolExecutor(1) as pool:  # so that this thread can hear Ctrl-C
            job = pool.submit(run_in_passing_thread, solver)
            try:
                while wait([job], timeout=0.1).not_done:
                    control.report(0, 0)
            except KeyboardInterrupt:
                control.interrupted = True
                solver.cancelSolve()
        status = solver.getModelStatus().name
        if status not in ("kOptimal", "kInfeasible", "kTimeLimit", "kInterrupt"):
            raise SolverError(
                Code.SOLVER_FAILED,
                f"HiGHS failed: {solver.modelStatusToString(solver.getModelStatus())}",
            )
        if status == "kInfeasible":
            return Answer(Status.INFEASIBLE if self._trusted else Status.UNPROVED)
        if solver.getInfo().primal_solution_status != 2:
            return Answer(Status.UNPROVED)
        point = np.rint(solver.getSolution().col_value[: self._size]).astype(np.int64)
        return Answer(
            Status.OPTIMAL if status == "kOptimal" and self._trusted else Status.UNPROVED, point
        )


def _in_steps(objective: Polynomials) -> Polynomials:
    """Whole coefficients where they fit, so that tolerances are small beside one step."""
    coefficients = objective.coefficients
    if not len(coefficients):
        return objective
    whole = coefficients.in_units(coefficients.gcd_by(objective.starts).repeat(objective.counts))
    if whole.peak > 100 * _LARGEST_TRUSTED and coefficients.denominator > 2**40:  # floats in full
        whole = Numbers(whole.integers, whole.peak) * Numbers.full(len(whole), 10**9)
    return replace(objective.without_constant(), coefficients=whole)


def _products_of_bits(
    polynomials: Polynomials, variables: Variables
) -> tuple[Polynomials, Polynomials, Variables]:
    """Write the integers that occur in products in binary. Also gives the sums that must be 0."""
    is_product = polynomials.term_degrees > 1
    wide = np.flatnonzero(
        mask_of(polynomials.factors[:, is_product].ravel(), len(variables) + 1)[:-1]
        & (variables.span > 1)
    )
    digits = Ladders(variables.span[wide]).sums(len(variables))
    links = digits - Polynomials.monomials(wide)
    if len(wide):
        forms = Polynomials.monomials(np.arange(len(variables))) + links.sum_into(
            wide, len(variables)
        )
        variables = variables.extended(np.ones(len(digits.coefficients), np.int64))
        products = (
            polynomials.keep_terms(is_product)
            .without_constant()
            .substituted(forms.merged(), variables.is_bit)
        )
        polynomials = polynomials.keep_terms(~is_product) + products
    return variables.simplify(polynomials), links, variables


def _with_product_columns(
    polynomials: Polynomials, variables: Variables
) -> tuple[Polynomials, Polynomials, Array, int]:
    """Linear polynomials, sums from 0 up to the given limits that tie each product's column to
    its bits, and the number of columns. Row 0 is minimised, so it needs ties on one side only."""
    size, is_product = len(variables), polynomials.term_degrees > 1
    if not is_product.any():
        return polynomials, Polynomials.full(0, 0), np.zeros(0), size
    used = polynomials.factors[:, is_product]
    factors = join_factors([used, _all_pairs_of_choices(used, variables)])
    first, product = distinct(joint_keys([*factors]))
    of_choices = mask_of(product[used.shape[1] :], len(first))
    factors, product = factors[:, first], product[: used.shape[1]]
    in_rows, positive = (
        polynomials.owners[is_product] > 0,
        polynomials.coefficients.positive()[is_product],
    )
    pressed_down, pressed_up = (
        mask_of(product[in_rows | side], len(first)) & ~of_choices for side in (positive, ~positive)
    )

    column = Polynomials.monomials(size + np.arange(len(first)))
    bits = Polynomials.of_terms(
        starts_of((factors != PAD).sum(axis=0)), factors.T[factors.T != PAD]
    )
    floors = (column - bits).shifted(Numbers(bits.counts - 1)).take(np.flatnonzero(pressed_down))
    caps = (Polynomials.monomials(bits.factors) - column.take(bits.owners)).take(
        np.flatnonzero(pressed_up[bits.owners])
    )
    marginals = _marginals(factors[-2:, of_choices], size + np.flatnonzero(of_choices), variables)
    names = polynomials.factors[-1].copy()
    names[is_product] = size + product
    upper = np.append(np.full(len(floors) + len(caps), np.inf), np.zeros(len(marginals)))
    return (
        replace(polynomials, factors=names[None]),
        Polynomials.concat([floors, caps, marginals]),
        upper,
        size + len(first),
    )


def _all_pairs_of_choices(factors: Array, variables: Variables) -> Array:
    """For two choices whose options are often multiplied, every pair of their open options."""
    choices = variables.padded_choice[factors]
    is_pair = (choices[-2:] != NO_CHOICE).all(axis=0) & (factors[:-2] == PAD).all(axis=0)
    left, right = choices[-2:, is_pair]
    first, pair = distinct(joint_keys([left, right]))
    options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))
    sizes = [
        np.bincount(variables.choice[options], minlength=len(variables))[side[first]]
        for side in (left, right)
    ]
    dense = 4 * np.bincount(pair, minlength=len(first)) >= sizes[0] * sizes[1]
    lefts, rights = (np.searchsorted(options, side[first][dense]) for side in (left, right))
    rows, columns = sizes[0][dense], sizes[1][dense]
    width = np.repeat(columns, rows)
    return np.asarray(
        options[
            np.array(
                [np.repeat(ranges(lefts, rows), width), ranges(np.repeat(rights, rows), width)]
            )
        ]
    )


def _marginals(pairs: Array, columns: Array, variables: Variables) -> Polynomials:
    """An option's products with all options of another choice add up to the option itself.

    That defines them, and its relaxation is far tighter than bounding each product alone.
    """
    options, others = np.concatenate(pairs), variables.choice[np.concatenate(pairs[::-1])]
    first, row = distinct(joint_keys([options, others]))
    return Polynomials.monomials(np.tile(columns, 2)).sum_into(
        row, len(first)
    ) - Polynomials.monomials(options[first])
