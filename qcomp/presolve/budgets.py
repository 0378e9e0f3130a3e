"""How much work the rules of presolve may do. It is counted in terms or entries touched, and not
by the clock, so that a compile gives the same matrix on any machine."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class PresolveBudgets:
    # A pass over all rules costs its terms and an overhead, so a small program gets many passes,
    # and a large one the fewest.
    work_of_passes: int = 4_000_000
    overhead_of_a_pass: int = 20_000
    fewest_passes: int = 3
    # Fixing by cost and the other rules feed each other, but soon find little more.
    rounds_of_costs: int = 3
    # For all linear relaxations together: a second or two. None is solved for a larger program, or,
    # as a linear floor, for an objective of more products.
    work_of_relaxations: float = 1e8
    most_relaxed_terms: int = 100_000
    most_relaxed_rows: int = 5_000
    most_relaxed_products: int = 2**14
    # Trying variables and rows one by one only pays while the known solution is within this share
    # of the bound, and until so many tries in a row have failed.
    widest_probed_gap: float = 0.25
    most_idle_probes: int = 40
    # Chained bounds take two relaxations for each variable, so they are for small programs.
    work_of_chained_bounds: float = 1e7
    most_chained_variables: int = 64
    most_chained_terms: int = 20_000
    # For proving one relabelling harmless. A term of a row is only hashed, but one of the objective
    # is sorted, and again once a value is fixed.
    work_of_a_symmetry: int = 2**21
    work_of_a_cost: int = 4
    # Each family of variables is tried as the markers of things in use, if there are no more.
    most_families: int = 24
    # Looking for rows that lie within others could take the square of their number.
    work_per_subset_item: int = 16
    least_work_on_subsets: int = 2**21


BUDGETS = PresolveBudgets()
