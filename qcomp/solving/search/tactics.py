"""Two ways to set the weighting of round after round. Each has a point of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.solving.search.rounds import Rounds, WalkState, Weighting
from qcomp.solving.search.tuning import TUNING


class Breakout:
    """Rows may break, and each gains weight for as long as it stays broken (Morris, AAAI 1993).

    The objective's price is the multiplier of one more row, "better than the best": it rises
    while that is broken, and falls while it holds.
    """

    def __init__(self, shared: WalkState) -> None:
        self._shared = shared
        self.rounds = Rounds(shared, _anywhere(shared), TUNING.breakout_efforts)
        self._forget()
        self._waited, self._patience = 0, TUNING.first_patience

    def _forget(self) -> None:
        self._weights, self._price = np.ones(len(self._shared.landscape.rows)), TUNING.first_price

    def episode(self) -> Iterator[None]:
        """Yields after each round."""
        shared, typical = self._shared, self._shared.landscape.typical_cost
        if self._waited > self._patience:
            self._restart()
        for _ in range(TUNING.rounds_of_a_breakout):
            best = shared.best
            self.rounds.run_one(Weighting(self._price / typical, self._weights, TUNING.temperature))
            place = self.rounds.place
            self._weights += TUNING.weight_decay * (1 - self._weights)
            self._weights[place.misses > 0] += TUNING.weight_gain
            direction = -1 if shared.is_beaten_by(place.objective) else 1
            self._price = _within(TUNING.price_range, self._price * TUNING.price_step**direction)
            self._waited = self._waited + 1 if shared.best is best else 0
            yield

    def _restart(self) -> None:
        shared = self._shared
        best = shared.best if shared.random.random() < 0.5 else None
        self.rounds.go_to(_anywhere(shared) if best is None else best)
        self._forget()
        self._waited, self._patience = 0, int(TUNING.growth * self._patience)


class Cooling:
    """From the best point, and through feasible points alone. The temperature is steered so that
    the share of rounds that climb falls from many to few. Episodes grow longer."""

    def __init__(self, shared: WalkState) -> None:
        self._shared = shared
        self.rounds = Rounds(shared, _anywhere(shared), TUNING.cooling_efforts)
        self._length, self._temperature = TUNING.cooling_rounds[0], TUNING.temperature

    def episode(self) -> Iterator[None]:
        """Yields after each round. It ends early where it cannot move."""
        shared = self._shared
        if shared.best is not None:
            self.rounds.go_to(shared.best)
        if self.rounds.place.misses.any():
            return
        length, still = int(self._length), 0
        most = shared.random.uniform(*TUNING.first_climbs)
        price = 1 / shared.landscape.typical_cost
        for age in range(length):
            rise = self.rounds.run_one(Weighting(price, None, self._temperature))
            wanted = most + (TUNING.last_climbs - most) * age / length
            if rise is None or rise >= 0:
                self._temperature *= math.exp(TUNING.steering_rate * (wanted - bool(rise)))
            self._temperature = _within(TUNING.temperature_range, self._temperature)
            still = still + 1 if rise is None else 0
            yield
            if still > TUNING.most_still_rounds:
                return
        self._length = min(TUNING.growth * self._length, TUNING.cooling_rounds[1])


def _within(limits: tuple[float, float], value: float) -> float:
    return min(max(value, limits[0]), limits[1])


def _anywhere(shared: WalkState) -> Array:
    return shared.units.point_at(shared.random.integers(shared.units.sizes))
