"""The options of `compile_problem` that say how another tool's model may be made discrete."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from qcomp.columns.members import exact_number
from qcomp.errors import Code, SpecError

EVERY_VARIABLE = "*"
DEFAULT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Discretisation:
    """`steps` are by name, with EVERY_VARIABLE for the continuous variables that need one."""

    steps: Mapping[str, Fraction]
    tolerance: float

    @staticmethod
    def of(step: Any, tolerance: Any) -> Discretisation:
        if not isinstance(step, Mapping):
            step = {} if step is None else {EVERY_VARIABLE: step}
        steps = {}
        for name, given in step.items():
            size = exact_number(given)
            if size is None or not 1e-100 < size < 1e100 or isinstance(given, bool):
                raise SpecError(Code.BAD_OPTION, f"a step is a positive number, not {given!r}")
            steps[str(name)] = Fraction(size)
        share = exact_number(tolerance)
        if share is None or not 0 <= share < 1:
            message = f"`tolerance` is a number from 0 to below 1, not {tolerance!r}"
            raise SpecError(Code.BAD_OPTION, message)
        return Discretisation(steps, float(share))
