"""The variables of a program, in the one form that every domain reduces to."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, join, owners_of, ranges
from qcomp.columns.polynomials import PAD, Polynomials

NO_CHOICE = -1
WIDEST_RANGE = 2**50


@dataclass(frozen=True, eq=False)
class Variables:
    """Variable v is an integer from 0 to span[v].

    A `one of` is a run of 0/1 variables, exactly one of which is 1. For those, choice[v] is
    the first of the run.
    """

    span: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    choice: Array = field(default_factory=lambda: np.zeros(0, np.int64))

    def __len__(self) -> int:
        return len(self.span)

    def extended(self, span: Array, choice: Array | None = None) -> Variables:
        choice = np.full(len(span), NO_CHOICE) if choice is None else choice
        return Variables(join([self.span, span]), join([self.choice, choice]))

    @cached_property
    def is_bit(self) -> Array:
        flags: Array = self.span == 1
        return flags

    @cached_property
    def all_bits(self) -> bool:
        return bool(self.span.max(initial=0) <= 1)

    @cached_property
    def has_choices(self) -> bool:
        return bool((self.choice != NO_CHOICE).any())

    @cached_property
    def padded_span(self) -> Array:
        """`span`, with a last entry for PAD."""
        return np.append(self.span, 1)

    @cached_property
    def padded_choice(self) -> Array:
        return np.append(self.choice, NO_CHOICE)

    @cached_property
    def leader(self) -> Array:
        """The first of a variable's choice, or itself; with a last entry for PAD."""
        return np.append(np.where(self.choice == NO_CHOICE, np.arange(len(self)), self.choice), PAD)

    @cached_property
    def options(self) -> Array:
        """How many options a variable's choice still has; 0 if it is in none, and 1 for PAD."""
        open_ = self.choice[(self.choice != NO_CHOICE) & (self.span > 0)]
        return np.append(np.bincount(open_, minlength=len(self) + 1)[self.choice], 1)

    @cached_property
    def open_rank(self) -> Array:
        """A variable's place among the options that its choice still has; -1 if it is closed."""
        is_open = self.span > 0
        before: Array = np.cumsum(is_open) - is_open
        return np.append(np.where(is_open, before - before[self.leader[:-1]], -1), 0)

    @cached_property
    def positions(self) -> Array:
        """By variable, and for PAD: how many values its number, or options its choice, can take.

        Whatever tries all values of a few variables counts through these positions from 0.
        """
        counts = np.where(self.choice == NO_CHOICE, self.span + 1, self.options[:-1])
        return np.append(counts, 1)

    def open_options(self, choices: Array) -> tuple[Array, Array]:
        """For each option that these choices still have: its place in `choices`, and itself."""
        options, counts = np.flatnonzero((self.choice != NO_CHOICE) & (self.span > 0)), self.options
        firsts = np.searchsorted(options, choices)
        return owners_of(counts[choices]), options[ranges(firsts, counts[choices])]

    def values_at(self, variables: Array, positions: Array) -> Array:
        """A number's value is its position; an option is 1 at its own position, and PAD always."""
        is_option = self.padded_choice[variables] != NO_CHOICE
        values = np.where(is_option, positions == self.open_rank[variables], positions)
        return np.where(variables == PAD, 1, values)

    @cached_property
    def first_partner(self) -> Array:
        """The first later variable that is not an option of the same choice."""
        leaders = self.leader[:-1]
        return np.asarray(leaders + np.bincount(leaders)[leaders])

    def validate(self) -> None:
        assert len(self.choice) == len(self.span)
        assert ((self.span >= 0) & (self.span <= WIDEST_RANGE)).all(), "a range is out of bounds"
        options = np.flatnonzero(self.choice != NO_CHOICE)
        assert (self.span[options] <= 1).all(), "an option is more than a bit"
        later = options[self.choice[options] != options]
        assert (self.choice[later - 1] == self.choice[later]).all(), "a choice is not one run"

    def validate_polynomials(self, polynomials: Polynomials, all_open: bool = False) -> None:
        """They are over these variables; with `all_open`, over none that is fixed."""
        factors = polynomials.factors
        assert polynomials.starts[-1] == factors.shape[1] == len(polynomials.coefficients)
        assert ((factors >= PAD) & (factors < len(self))).all(), "a variable does not exist"
        assert not all_open or self.padded_span[factors].all(), "a fixed variable is read"

    def has_wide_factor(self, polynomials: Polynomials) -> Array:
        """By term: whether it holds a variable that is more than a bit."""
        return np.asarray((self.padded_span[polynomials.factors] > 1).any(axis=0))

    def simplify(self, polynomials: Polynomials) -> Polynomials:
        """Merge, and drop the terms that need two options of one choice."""
        merged = polynomials.merged(self.is_bit)
        if merged.degree == 1 or not self.has_choices:
            return merged
        if len(merged) == 1 and merged.degree == 2:
            # Options are consecutive, so if any term of a run clashes, its first does.
            first, second = self.padded_choice[merged.factors[:, merged.runs[:-1]]]
            if not ((first == second) & (first != NO_CHOICE)).any():
                return merged
        choices = self.padded_choice.astype(np.int32).take(merged.factors)
        clash = choices[:-1] == choices[1:]
        if not clash.any():
            return merged
        clash &= choices[1:] != NO_CHOICE
        return merged.keep_terms(~clash.any(axis=0)).merged(self.is_bit)
