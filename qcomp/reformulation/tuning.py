"""The fitted numbers that steer reformulation. They change how well a matrix samples, and how long
it takes to make, and never whether it is exact."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ReformulationTuning:
    # The most values of an integer that becomes a domain wall. A wall moves a step at a time, so a
    # much longer one is not crossed in a usual anneal.
    most_positions: int = 512
    # The most bits of walls in one sum. Its square couples them all, and a wall has many more than
    # a binary number.
    widest_sum_of_walls: int = 160
    # A big-M row is split into at most so many comparisons, one for each case of its guard.
    most_cases_of_a_guard: int = 8
    # Two variables become one choice only if each has so few values. With more, their walls move
    # more freely than the choice would.
    most_joined_positions: int = 8
    # These bound the memory: the walls' values in all, the cells of all tables, and the products
    # that walls or a substitution may bring into the objective.
    most_positions_in_all: int = 2**21
    most_cells: int = 2**26
    most_products: int = 2**20
    most_joint_cells: int = 2**22
    # These bound the time. Each round of substitution shortens a chain of equalities by a share.
    rounds_of_substitution: int = 12
    rounds_of_propagation: int = 64
    most_families_joined: int = 6
    most_forms_bounded: int = 256


TUNING = ReformulationTuning()
