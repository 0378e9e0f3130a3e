"""The search and CP-SAT take turns on all the cores. Each goes on from the other's best answer, and
a proof ends both."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from qcomp.analysis.heuristics.halves import balanced_points
from qcomp.claims import Claims
from qcomp.errors import LimitError, SolverError
from qcomp.program.pair_tables import has_large_tables
from qcomp.program.presolved import Presolved
from qcomp.solving.search.incumbent import terms_in
from qcomp.solving.search.search import Search
from qcomp.solving.search.tuning import TUNING

# Shares of the time: the search's turns; and CP-SAT's glance, first turn and later ones.
_SEARCH, _GLANCE, _FIRST_TURN, _LATER_TURN = 0.15, 0.05, 0.25, 0.4
# With no time limit, in CP-SAT's own measure of work: its glance, and its one turn.
_WORK_OF_A_GLANCE, _WORK_OF_A_TURN = 0.3, 5.0
# The most terms for a glance, and for a turn with no time limit; and those that CP-SAT takes in
# within each second of a turn.
_TERMS_OF_A_GLANCE, _TERMS_OF_A_TURN, _TERMS_OF_A_SECOND = 10_000, 200_000, 30_000
# With more products than this in the objective, CP-SAT seldom betters a solution or proves one.
_MOST_PRODUCTS = 2000
# If its bound has come so near, CP-SAT gets another turn though it found nothing better.
_NEAR_GAP = 0.02


def in_turns(search: Search) -> str:
    """Says why they stopped."""
    return _Turns(search).run()


class _Turns:
    def __init__(self, search: Search) -> None:
        self._search, self._control, self._best = search, search.control, search.incumbent
        self._seconds = self._control.seconds_left

    def run(self) -> str:
        search = self._search
        search.walk(lambda: search.work >= TUNING.work_as_python / 2)
        if self._suits(_TERMS_OF_A_GLANCE, needs_a_solution=False):
            self._cp_sat(_GLANCE, _WORK_OF_A_GLANCE)
        self._meet_in_the_middle()
        if math.isinf(self._seconds):
            reason = search.walk()
            if self._suits(_TERMS_OF_A_TURN):
                self._cp_sat(1, _WORK_OF_A_TURN)
            return self._reason_to_end() or reason or ""
        share, is_worth_a_turn = _FIRST_TURN, True
        while is_worth_a_turn and not self._reason_to_end():
            if search.walk(self._after(_SEARCH)):  # it has given up
                break
            if not self._suits(_TERMS_OF_A_SECOND * share * self._seconds):
                continue
            has_gained = self._cp_sat(share)
            is_near = share == _FIRST_TURN and self._best.gap <= _NEAR_GAP
            share, is_worth_a_turn = _LATER_TURN, has_gained or is_near or self._best.point is None
        reason = search.walk()
        if self._suits(_TERMS_OF_A_SECOND * self._control.seconds_left):
            self._cp_sat(1)
        return self._reason_to_end() or reason or ""

    def _reason_to_end(self) -> str | None:
        return "no better solution exists" if self._best.is_optimal else self._control.why_stopped

    def _after(self, share: float) -> Callable[[], bool]:
        end = time.monotonic() + share * self._seconds
        return lambda: time.monotonic() >= end

    @cached_property
    def _claims(self) -> Claims:
        """CP-SAT does best on the constraints as written; but a model's bits can only say what
        presolve has left."""
        presolved = self._search.presolved
        is_kept = self._search.has_bits or not presolved.level
        return Claims.about(presolved if is_kept else Presolved.as_written(presolved.program))

    def _suits(self, most_terms: float, needs_a_solution: bool = True) -> bool:
        """Where the search has found nothing, CP-SAT gets more room."""
        if self._reason_to_end() or has_large_tables(self._search.presolved.program):
            return False
        flat = self._claims.flat
        if needs_a_solution and self._best.point is None:
            return terms_in(flat) <= 4 * most_terms
        products = (flat.objective.term_degrees > 1).sum()
        return terms_in(flat) <= most_terms and (
            products <= _MOST_PRODUCTS or bool(flat.soft_costs)
        )

    def _meet_in_the_middle(self) -> None:
        """For a few equalities over a few dozen bits, on which both of the others are lost."""
        if not self._suits(_TERMS_OF_A_GLANCE, needs_a_solution=False):
            return
        flat = self._claims.flat
        with self._control.share(_LATER_TURN) as part:
            for point in balanced_points(flat, part):
                self._search.hear_of(point + flat.base, "meeting in the middle")
                if self._reason_to_end():
                    break

    def _cp_sat(self, share: float, work: float | None = None) -> bool:
        """Whether it found a better solution. If it cannot take the problem, the search goes on."""
        before = self._best.objective
        with (
            self._control.share(1, share * self._seconds) as part,
            suppress(LimitError, SolverError, MemoryError),
        ):
            part.brief_work = work
            answer, floor = self._claims.floor_by_cp_sat(part, self._best.point)
            if floor is not None:
                self._best.hear_of(floor)
            if answer.point is not None:
                self._search.hear_of(answer.point + self._claims.flat.base, "CP-SAT")
        return self._best.objective != before
