"""Two ways to set the stakes of round after round. Each has a point of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.solving.search.rounds import Rounds, Shared, Stakes

_EPISODE, _FIRST_PATIENCE, _WARMTH = 300, 1000, 0.1
# For each round: what a broken row's weight gains, the share of its gains that any row loses, and
# the factor by which the objective's price rises or falls.
_GROWTH, _DECAY, _PRICE_STEP = 0.6, 0.002, 1.03
# The share of rounds that climb: a range for the start of an episode, and that at its end.
_CLIMBS_FIRST, _CLIMBS_LAST = (0.15, 0.6), 0.03


class Breakout:
    """Rows may break, and each gains weight for as long as it stays broken (Morris, AAAI 1993).

    The objective's price is the multiplier of one more row, "better than the best": it rises
    while that is broken, and falls while it holds.
    """

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self.rounds = Rounds(shared, _anywhere(shared), [1.0, 3.0])
        self._forget()
        self._waited, self._patience = 0, _FIRST_PATIENCE

    def _forget(self) -> None:
        self._weights, self._price = np.ones(len(self._shared.landscape.rows)), 0.3

    def episode(self) -> Iterator[None]:
        """Yields after each round."""
        shared, typical = self._shared, self._shared.landscape.typical_cost
        if self._waited > self._patience:
            self._restart()
        for _ in range(_EPISODE):
            best = shared.best
            self.rounds.run_one(Stakes(self._price / typical, self._weights, _WARMTH))
            place = self.rounds.place
            self._weights += _DECAY * (1 - self._weights)
            self._weights[place.misses > 0] += _GROWTH
            direction = -1 if shared.is_beaten_by(place.objective) else 1
            self._price = min(max(self._price * _PRICE_STEP**direction, 0.01), 1000)
            self._waited = self._waited + 1 if shared.best is best else 0
            yield

    def _restart(self) -> None:
        shared = self._shared
        best = shared.best if shared.random.random() < 0.5 else None
        self.rounds.go_to(_anywhere(shared) if best is None else best)
        self._forget()
        self._waited, self._patience = 0, int(1.3 * self._patience)


class Cooling:
    """From the best point, and through feasible points alone. The warmth is steered so that the
    share of rounds that climb falls from many to few. Episodes grow longer."""

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self.rounds = Rounds(shared, _anywhere(shared), [0.4, 1.2])
        self._length, self._warmth = 200.0, _WARMTH

    def episode(self) -> Iterator[None]:
        """Yields after each round. It ends early where it cannot move."""
        shared = self._shared
        if shared.best is not None:
            self.rounds.go_to(shared.best)
        if self.rounds.place.misses.any():
            return
        length, still = int(self._length), 0
        most = shared.random.uniform(*_CLIMBS_FIRST)
        price = 1 / shared.landscape.typical_cost
        for age in range(length):
            rise = self.rounds.run_one(Stakes(price, None, self._warmth))
            wanted = most + (_CLIMBS_LAST - most) * age / length
            if rise is None or rise >= 0:
                self._warmth *= math.exp(0.1 * (wanted - bool(rise)))
            self._warmth = min(max(self._warmth, 1e-3), 10)
            still = still + 1 if rise is None else 0
            yield
            if still > 60:
                return
        self._length = min(1.3 * self._length, 5000)


def _anywhere(shared: Shared) -> Array:
    return shared.units.point_at(shared.random.integers(shared.units.sizes))
