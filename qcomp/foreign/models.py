"""From another tool's model to a `Program`: exact numbers, then steps, bounds and usable rows."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from qcomp.analysis.propagation.intervals import FLOAT_NOISE
from qcomp.builder.style import Style
from qcomp.columns.arrays import Array
from qcomp.data.answers.values import GivenValues
from qcomp.data.scalars import numbers_of
from qcomp.errors import Code, DataError, InfeasibleError, LimitError, listing
from qcomp.foreign.discretisation import Discretisation
from qcomp.foreign.foreign import ForeignModel
from qcomp.foreign.inference.bounds import with_bounds
from qcomp.foreign.inference.grid import Lattice, on_grid
from qcomp.foreign.inference.known_solution import known_objective
from qcomp.foreign.programs import from_zero, program_of
from qcomp.foreign.system import Recovery, System
from qcomp.foreign.tolerance import SOLVERS_TOLERANCE, largest_terms
from qcomp.limits import check_limit
from qcomp.program.bounds import box_bounds
from qcomp.program.contradictions import Contradiction
from qcomp.program.program import Program
from qcomp.program.rows import coprime
from qcomp.program.variables import Variables

_VALUES = {"binary": [0, 1], "spin": [-1, 1]}


class Imported:
    """Another tool's model on its grid. The grid is inferred once, however often it is built."""

    def __init__(
        self, model: ForeignModel, data: Any, discretisation: Discretisation, fix: Any = None
    ) -> None:
        if data is not None and not (isinstance(data, dict | tuple) and not data):
            message = f"{model.name} holds its own numbers, and takes no data"
            raise DataError(Code.UNDECLARED_DATA, message)
        check_limit("size", len(model.variables), f"{model.name} has {{}} variables")
        check_limit("size", len(model.rows), f"{model.name} has {{}} constraints")
        check_limit("terms", len(model.sums.values), f"{model.name} has {{}} terms")
        model = model if fix is None else _with_values_fixed(model, fix)
        self._grid, self._notes, self._warnings = _inferred_grid(model, discretisation)
        self._tolerance = discretisation.tolerance

    def program(self, style: Style) -> Program:
        program = program_of(self._grid, self._tolerance, style)
        return replace(
            program,
            inferred=(*self._notes, *program.inferred),
            warnings=(*self._warnings, *program.warnings),
        )


def _with_values_fixed(model: ForeignModel, fix: Any) -> ForeignModel:
    """As bounds, since the grid is inferred from what an optimum needs."""
    given = GivenValues(fix, dict.fromkeys(model.variables, ()))
    low, high, kinds, semi = model.low.copy(), model.high.copy(), model.kinds.copy(), {*model.semi}
    for at, name in enumerate(model.variables):
        if (raw := given.number(name)) is None:
            continue
        value = float(numbers_of([raw], "real", lambda _, name=name: f"`{name}`").item(0))  # type: ignore[misc]
        is_inside = low[at] <= value <= high[at] or (at in semi and not value)
        is_inside &= kinds[at] == "real" or value.is_integer()
        if not is_inside or value not in _VALUES.get(kinds[at], [value]):
            raise given.error(f"{raw} is not in the domain of {name}")
        low[at] = high[at] = value
        kinds[at] = "real" if kinds[at] == "real" else "int"
        semi.discard(at)
    return replace(model, low=low, high=high, kinds=kinds, semi=sorted(semi))


def _inferred_grid(
    model: ForeignModel, discretisation: Discretisation
) -> tuple[Lattice, list[str], list[str]]:
    """Also the notes and the warnings on floats that were read as fractions."""

    def try_out(grid: Lattice) -> Fraction | None:
        try:
            return known_objective(program_of(grid, min(discretisation.tolerance, FLOAT_NOISE)))
        except (Contradiction, InfeasibleError, LimitError):
            return None

    # Bounds come from the fractions, and whether a fraction is harmless depends on the bounds.
    recovery = Recovery(model)
    recovered = recovery.rows
    while True:
        try:
            grid = with_bounds(on_grid(recovery.system(recovered), discretisation.steps), try_out)
        except InfeasibleError:
            if model.digits or not recovered.any():
                raise
            recovered = np.zeros_like(recovered)  # they were not shown to be harmless
            continue
        harmless, tolerable = _judged(recovery, recovered, grid, discretisation.tolerance)
        if (recovered <= harmless | tolerable).all():
            break
        recovered = recovered & (harmless | tolerable)

    def names(rows: Array) -> list[str]:
        return [str(model.rows[row]) for row in np.flatnonzero(rows).tolist()]

    notes, warnings = [], []
    if places := ["the objective"] * recovery.has_costs + names(recovered):
        notes.append(f"{listing(places, most=4)}: rounded floats read as fractions")
    if moved := names(recovered & ~harmless):
        warnings.append(
            f"the floats in {listing(moved, most=4)} were read as fractions within the tolerance "
            f"of {discretisation.tolerance:g}: over ranges this wide, that may change which "
            "points count"
        )
    return grid, notes, warnings


def _judged(
    recovery: Recovery, rows: Array, grid: Lattice, tolerance: float
) -> tuple[Array, Array]:
    """By row: whether its fractions change no point that a solver would accept or refuse; and
    whether they at least stay within the tolerance."""
    if not rows.any():
        return rows, rows
    system, spans = from_zero(grid)
    least, most = box_bounds(system.values, Variables().extended(spans))
    drift = recovery.drift(np.maximum(np.abs(least.floats()), np.abs(most.floats())))
    # A writer that keeps few digits still judges by the numbers that it holds.
    is_unseen = (drift < SOLVERS_TOLERANCE) | bool(system.model.digits)
    is_small = drift <= tolerance * largest_terms(system.sums, spans)
    return is_unseen & (drift < _gaps(system)), is_small & (not recovery.is_short)


def _gaps(system: System) -> Array:
    """By row: the least amount by which a point can miss it."""
    sums, unit = system.sums, coprime(system.sums)[1]
    gaps = np.full(len(sums), np.inf)
    for ends, room in (
        (system.upper, system.upper.values - sums.constant),
        (system.lower, sums.constant - system.lower.values),
    ):
        beyond = (unit * room.floor_divide(unit) + unit - room).floats()
        gaps = np.minimum(gaps, np.where(ends.is_finite, beyond, np.inf))
    return gaps
