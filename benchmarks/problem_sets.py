"""Draws the data of small problems, and scores a model by sampling its matrix."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qcomp

# By name: the text, and for each table its shape and its least and most value.
Recipes = dict[str, tuple[str, dict[str, tuple[tuple[int, ...], int, int]]]]


class Case(NamedTuple):
    name: str
    text: str
    data: dict[str, Any]
    # The default solver's answer, which is proved for all but a few.
    optimum: float

    def compiled(self) -> qcomp.Model:
        return qcomp.compile_problem(self.text, self.data, optimize=1)

    def gap(self, model: qcomp.Model, seed: int) -> float | None:
        """Of the best feasible read among 100, capped at 1."""
        sampler = SimulatedAnnealingSampler()
        reads = sampler.sample(model.to_bqm(), num_reads=100, num_sweeps=1000, seed=seed)
        if (best := model.decode_all(reads).best) is None:
            return None
        return min(1.0, abs(best.objective - self.optimum) / max(abs(self.optimum), 1))


def cases(recipes: Recipes) -> Iterator[Case]:
    for name, (text, tables) in recipes.items():
        random = np.random.default_rng([2027, zlib.crc32(name.encode())])
        data = {
            table: random.integers(low, high, shape, endpoint=True).tolist()
            for table, (shape, low, high) in tables.items()
        }
        best = qcomp.solve(qcomp.load_problem(text, data), seed=1, time_limit=3).best
        yield Case(name, text, data, best.objective)
