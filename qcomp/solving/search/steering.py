"""Learns which kinds of round pay, and spends the work on those."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Generic, TypeVar

from numpy.random import Generator

from qcomp.solving.search.tuning import TUNING

_Option = TypeVar("_Option")


class Bandit(Generic[_Option]):
    """An option's share of the work grows as the square of its recent gain for the work.

    `works` are first guesses of what a round takes. They keep dear options from starting it all.
    """

    def __init__(self, options: Sequence[_Option], works: Sequence[float] | None = None) -> None:
        self.options, self._last = options, 0
        self._gain, self._rounds = [1.0] * len(options), [1.0] * len(options)
        self._work = list(works or [2e4] * len(options))

    def pick(self, random: Generator) -> _Option:
        rates = [(gain / work) ** 2 for gain, work in zip(self._gain, self._work)]
        least = TUNING.exploration * (sum(rates) or 1) / len(rates)
        shares = zip(rates, self._rounds, self._work)
        chances = list(accumulate((rate + least) * rounds / work for rate, rounds, work in shares))
        self._last = bisect_left(chances, random.random() * chances[-1])
        return self.options[self._last]

    def credit(self, gain: float, work: float) -> None:
        """For the option that was picked last."""
        for totals, amount in ((self._gain, gain), (self._work, work), (self._rounds, 1)):
            totals[self._last] = TUNING.memory * totals[self._last] + amount
