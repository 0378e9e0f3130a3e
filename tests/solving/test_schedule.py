"""The annealer's temperatures, sweep by sweep."""

import numpy as np
import pytest

from qcomp.solving.annealing import Schedule


def test_the_plain_pace_is_geometric():
    assert Schedule(1, 5, (1, 16)).betas() == pytest.approx([1, 2, 4, 8, 16])


def test_a_slow_pace_keeps_the_ends_and_lingers_between_them():
    betas = Schedule(1, 1000, (1, 27), pace=0.4).betas()
    assert betas[[0, -1]] == pytest.approx([1, 27])
    assert (np.diff(betas) > 0).all()
    assert ((betas > 3) & (betas < 9)).mean() > 1 / 2


def test_a_single_sweep_is_cold():
    assert Schedule(1, 1, (1, 16), pace=0.4).betas() == pytest.approx([16])
