"""A flat program together with the equivalent one from which the matrix is made."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, distinct, first_true, reduce_segments
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Definition
from qcomp.program.flat import FlatProgram
from qcomp.program.variables import NO_CHOICE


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
    # The variables that an equality or a joint choice defines, and that were substituted.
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

    @cached_property
    def joint_options(self) -> Polynomials:
        """By variable of `source`: the sum of the options of the joint choice that it has become a
        part of. That has no terms for any other."""
        variables, size = self.flat.variables, len(self.source.variables)
        if self.values is None or not (variables.choice[size:] != NO_CHOICE).any():
            return Polynomials.full(size, 0)
        choices = variables.padded_choice[self.values.factors[-1]]
        choice = reduce_segments(np.maximum, choices, self.values.starts, NO_CHOICE)
        joined = np.flatnonzero((choice >= size) & ~self.source.is_helper)
        place, options = variables.open_options(choice[joined])
        return Polynomials.monomials(options).sum_into(joined[place], size)

    @cached_property
    def stand_ins(self) -> tuple[Array, Array]:
        """The new bits that hold the values of old variables, in order of those; and for each, the
        first variable that it stands for."""
        joint = self.joint_options
        first = distinct(joint.factors[-1])[0]
        bits = np.append(self.wall_bits, joint.factors[-1, first])
        owners = np.append(self.wall_owners, joint.owners[first])
        order = np.argsort(owners, kind="stable")
        return bits[order], owners[order]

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
