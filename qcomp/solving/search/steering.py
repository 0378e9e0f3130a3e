"""Learns which kinds of round pay, and spends the work on those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.random import Generator

_Option = TypeVar("_Option")

_MEMORY = 0.97
# The share of the work that is spread evenly, so that no option is written off for good.
_EXPLORATION = 0.15


class Bandit(Generic[_Option]):
    """An option's share of the work grows as the square of its recent gain for the work.

    `works` are first guesses of what a round takes. They keep dear options from starting it all.
    """

    def __init__(self, options: Sequence[_Option], works: Sequence[float] | None = None) -> None:
        self.options, self._last = options, 0
        self._gain, self._rounds = np.ones((2, len(options)))
        self._work = np.array(works or [2e4] * len(options), float)

    def pick(self, random: Generator) -> _Option:
        rates = (self._gain / self._work) ** 2
        shares = rates / (rates.sum() or 1) + _EXPLORATION / len(rates)
        chances = (shares * self._rounds / self._work).cumsum()
        self._last = int(chances.searchsorted(random.random() * chances[-1]))
        return self.options[self._last]

    def credit(self, gain: float, work: float) -> None:
        """For the option that was picked last."""
        for totals, amount in ((self._gain, gain), (self._work, work), (self._rounds, 1)):
            totals[self._last] = _MEMORY * totals[self._last] + amount
