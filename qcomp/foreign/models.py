"""From another tool's model to a `Program`, with its own names for variables and rows."""

from __future__ import annotations

import os
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, first_true, mask_of
from qcomp.columns.index import Index
from qcomp.columns.members import Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.texts import unique_texts
from qcomp.data.textfile import TextFile
from qcomp.errors import Code, DataError, InfeasibleError, LimitError, SpecError
from qcomp.foreign.cqm import from_cqm
from qcomp.foreign.derived_bounds import with_derived_bounds
from qcomp.foreign.foreign import ForeignModel
from qcomp.foreign.lp_files import read_lp, read_mps
from qcomp.grounding.algebra import Algebra
from qcomp.grounding.conditions import Comparison
from qcomp.program.bounds import box_bounds
from qcomp.program.contradictions import first_impossible
from qcomp.program.program import Constraint, NumberFamily, Program
from qcomp.program.rows import Scaled, check_range


def import_program(spec: Any, data: Any) -> Program:
    if isinstance(spec, str | os.PathLike):
        file = TextFile.open(spec)
        if file.suffix == ".mps":
            model = read_mps(file)
        else:
            cqm, sense = read_lp(file)
            model = from_cqm(cqm, Path(file.name).stem, sense)
    elif hasattr(spec, "constraints") and hasattr(spec, "vartype"):
        model = from_cqm(spec, "cqm", "minimize")
    else:
        message = (
            f"a problem is a name, a path, source text or a dimod CQM, not {type(spec).__name__}"
        )
        raise SpecError(Code.NO_SUCH_PROBLEM, message)
    if data is not None and not (isinstance(data, dict | tuple) and not data):
        raise DataError(
            Code.UNDECLARED_DATA, f"{model.name} holds its own numbers, and takes no data"
        )
    return _program(model)


def _program(model: ForeignModel) -> Program:
    algebra = Algebra()
    declared, values = _variables(model, algebra)
    sums = algebra.simplified(model.sums.substituted(values, algebra.variables.is_bit))
    costs = [model.objective.substituted(values, algebra.variables.is_bit)]
    least, most = box_bounds(sums, algebra.variables)
    between = Comparison(sums, _finite(model.lower, least), _finite(model.upper, most))
    names = _row_names(model)
    scaled = _scaled(between, names, algebra)
    constraints = []
    for row, name in enumerate(names):
        only, cost = np.array([row]), None
        if row in model.soft:
            algebra.helpers.owner, (price, exponent) = name, model.soft[row]
            cost = algebra.power(algebra.miss(between.take(only)), np.array([exponent]))
            costs.append(cost := cost.scaled(Numbers.of_array(np.array([float(price)]))))
        constraints.append(
            Constraint(name, Index(), scaled.take(only), np.zeros(1, np.int64), None, cost)
        )
    hard = np.flatnonzero(~mask_of(np.array(list(model.soft), np.int64), len(names)))
    if found := first_impossible(
        Constraint("", Index(), scaled.take(hard), hard), algebra.variables
    ):
        raise InfeasibleError(Code.NEVER_HOLDS, f"{names[found[0]]} can never hold", note=found[1])
    objective, helpers = algebra.simplified(Polynomials.total(costs)), algebra.helpers
    return Program(
        model.name,
        model.sense,
        helpers.variables,
        declared,
        tuple(helpers.definitions),
        objective,
        tuple(constraints),
    )


def _variables(
    model: ForeignModel, algebra: Algebra
) -> tuple[tuple[NumberFamily, ...], Polynomials]:
    kinds = np.array(model.kinds, str)
    is_real = kinds == "real"
    if (at := first_true(is_real & (model.low != model.high))) is not None:
        note = "make it an integer, or write the model as a .qp file with `real in LO..HI step H`"
        raise SpecError(
            Code.BAD_DOMAIN, f"`{model.variables[at]}` is continuous, so it has no bits", note=note
        )
    low, high = with_derived_bounds(
        model, ~mask_of(np.array(list(model.soft), np.int64), len(model.rows))
    )
    low, high = np.where(is_real, model.low, low), np.where(is_real, model.high, high)
    if (at := first_true(np.isinf(low) | np.isinf(high))) is not None:
        side = "lower" if np.isinf(low[at]) else "upper"
        message = (
            f"the integer `{model.variables[at]}` has no {side} bound, and the constraints give "
            "it none"
        )
        raise SpecError(Code.BAD_DOMAIN, message, note="state a bound, so that it can become bits")
    if (at := first_true(low > high)) is not None:
        raise InfeasibleError(
            Code.NEVER_HOLDS, f"no value of `{model.variables[at]}` is within its bounds"
        )
    step = 1 + (kinds == "spin")
    span = Numbers.of_array((high - low) // step)
    check_range(span)
    lowest = Numbers.of_array(low)
    values = Polynomials.monomials(algebra.helpers.new_variables(span.integers), Numbers(step))
    kinds = np.where((kinds == "int") & (low == 0) & (high == 1), "binary", kinds)
    declared, first = [], 0
    for kind, run in groupby(kinds.tolist()):
        entries = np.arange(first, first + len(list(run)))
        index = Index((Symbols(model.variables),), (entries,))
        declared.append(
            NumberFamily("", index, first, kind, lowest.take(entries), Numbers(step[entries]))
        )
        first += len(entries)
    return tuple(declared), values.keep_terms(span.positive()).shifted(lowest)


def _finite(limits: Array, bounds: Numbers) -> Numbers:
    is_finite = np.abs(limits) < 1e30
    return Numbers.of_array(np.where(is_finite, limits, 0)).where(is_finite, bounds)


def _row_names(model: ForeignModel) -> list[str]:
    """Unlike any variable's, since labels and options name both."""
    taken, names = set(unique_texts(model.variables)), []
    for name in unique_texts(model.rows):
        while name in taken:
            name += "'"
        taken.add(name)
        names.append(name)
    return names


def _scaled(between: Comparison, names: list[str], algebra: Algebra) -> Scaled:
    try:
        return between.scaled(algebra.variables)
    except LimitError:
        for row, name in enumerate(names):  # only to find the one to blame
            try:
                between.take(np.array([row])).scaled(algebra.variables)
            except LimitError as error:
                error.message = f"{name}: {error.message}"
                raise error from None
        raise
