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
    # A knapsack is added up digit by digit, with carries, only if it has so many terms and a
    # coefficient so large. Below that, plain slack does not freeze its items.
    fewest_carried_terms: int = 6
    smallest_carried_coefficient: int = 8
    # Where other rows pull against them, more would leave hardly a read feasible.
    most_opposed_carries: int = 8
    # Where nothing opposes a row, or few bits must hold the entries, its top digit gets only so
    # many weights more than its lowest. With none, a large excess would cost no more than a small.
    rise_of_digits: int = 12
    # Up to about so many, the bits of a carry all count one.
    most_bits_of_a_carry: int = 64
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
    # From this coefficient on, a row freezes its bit early enough that other rows are raised to
    # match.
    smallest_stiff_step: int = 3
    # They are raised to this share of its stiffness. More leaves its own row broken, and less the
    # others.
    share_of_stiffness: float = 3 / 8
    # A raised row stiffens its own bits in turn. That is followed so many times.
    rounds_of_balancing: int = 2


TUNING = LoweringTuning()
