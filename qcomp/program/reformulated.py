"""A flat program together with the equivalent one from which the matrix is made."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Definition
from qcomp.program.flat import FlatProgram


def _none() -> Array:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Reformulated:
    """`flat` has the variables of `source` under their old numbers, and new ones after them.

    Each solution of `flat` gives one of `source` with the same objective, through `values`. Each
    solution of `source` whose helpers have their true values gives one of `flat`, through `point`.
    """

    source: FlatProgram
    flat: FlatProgram
    # Each declared variable of `source` over the variables of `flat`; None if none was replaced.
    values: Polynomials | None = None
    # Of the new variables, in the terms of `flat`. They read a replaced variable's old value.
    definitions: tuple[Definition, ...] = ()
    # Variable wall_bits[k] is a bit of the domain wall of variable wall_owners[k], in order.
    wall_bits: Array = field(default_factory=_none)
    wall_owners: Array = field(default_factory=_none)
    # The variables that an equality defines, and that were therefore substituted.
    defined: Array = field(default_factory=_none)

    @staticmethod
    def unchanged(flat: FlatProgram) -> Reformulated:
        return Reformulated(flat, flat)

    def validate(self) -> None:
        """Asserts what docs/architecture.md says that this form guarantees."""
        self.flat.validate()
        old, new = self.source.variables, self.flat.variables
        kept = new.span[: len(old)]
        assert ((kept == old.span) | (kept == 0)).all(), "an old variable has another range"
        assert not new.span[self.defined].any() and not new.span[self.wall_owners].any()
        assert len(self.wall_bits) == len(self.wall_owners) and new.is_bit[self.wall_bits].all()
        if self.values is not None:
            assert len(self.values) == len(old)
            new.validate_polynomials(self.values, all_open=True)

    def first_lost(self, source_point: Array) -> int | None:
        """A declared variable whose value at this point `flat` has no way to state."""
        source = self.source
        is_lost = (source_point < 0) | (source_point > source.variables.span)
        if self.values is not None:
            is_lost |= self.values.at(self.point(source_point)).integers != source_point
        return first_true(is_lost & ~source.is_helper)

    def point(self, source_point: Array) -> Array:
        """The values of all variables, new ones included."""
        points = np.zeros((len(self.flat.variables), 1), np.int64)
        points[: len(source_point), 0] = source_point
        for definition in self.definitions:
            definition.fill(points)
        return points[:, 0]
