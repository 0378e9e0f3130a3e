"""The fitted numbers that steer the lowering. They change how well a matrix samples, and never
whether it is exact."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LoweringTuning:
    # In comparing forms, one more bit counts as much as so many more couplers.
    couplers_per_bit: int = 256
    # A row with more terms may become a tree of partial sums, which trades couplers for bits. A
    # tree of 0/1 nodes is cheap, so it pays on narrower rows.
    widest_clause: int = 256
    widest_sum: int = 2048
    # From this coefficient on, a row is added up digit by digit; from twice that, if it has two
    # limits. Below it, a flip disturbs one square no more than it would the digits.
    smallest_carried_coefficient: int = 3
    # Up to so many, the bits of a count all have the smallest size.
    most_bits_of_a_count: int = 64
    # Where a machine wants small steps, an integer gets at most so many bits of its largest one.
    most_equal_steps: int = 8
    # To keep the objective exact in small whole numbers, so many extra bits may share out large
    # entries; or this share of all bits, if that is more.
    free_extra_bits: int = 32
    share_of_extra_bits: float = 1 / 8
    # Where the objective is rounded, other encodings must keep it so many times as finely.
    gain_of_other_encodings: int = 3
    # Longer terms share no gates: they have too many pairs to count, and their own gadget needs
    # only a few bits.
    longest_sharing_term: int = 8
    # A weight exceeds its bound by this share. Less leaves fewer reads feasible, and more leaves
    # fewer optimal.
    margin: float = 1 / 8
    # That of a second option in a choice, as a share of a small cost. With less, second options
    # crowd the others out; with more, they are too rare to help.
    surplus_margin: float = 5 / 16
    # That of an empty line in a grid. Few cells come near their worst cost, so most have a wide
    # margin anyway.
    shortfall_margin: float = 1 / 32
    # A light row is raised to this share of the barrier that a stiff row sets to one of its bits.
    # More leaves the stiff row broken, and less the light one.
    share_of_stiffness: float = 1 / 3
    # In that, a carried row over integers counts as so many times its weight.
    stiffness_of_a_digit: float = 2.0


TUNING = LoweringTuning()
