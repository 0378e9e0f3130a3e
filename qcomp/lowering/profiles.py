"""Puts what tuning found in the place of the proved forms and weights."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from qcomp.columns.numbers import Numbers
from qcomp.lowering.energy import Energy, PlainTerms
from qcomp.lowering.penalties import UNBALANCED
from qcomp.lowering.penalties.form import Weights
from qcomp.lowering.row_penalties import RowPlan
from qcomp.lowering.shape import Profile
from qcomp.lowering.weights.choice import Weigher
from qcomp.lowering.weights.margins import rounded_up
from qcomp.program.flat import FlatProgram

TUNED = (
    "its penalties were tuned by sampling, and have no proof: a ground state may be infeasible, "
    "or not optimal; decoding still judges every read by the constraints"
)


def apply_profile(
    profile: Profile,
    flat: FlatProgram,
    plan: RowPlan,
    proved: Weights,
    energy: Energy,
    weigher: Weigher,
) -> tuple[RowPlan, Weights]:
    """Also adds the multipliers' terms to the energy, and corrects the weigher's record."""
    shortfall, surplus = (
        np.where(profile.factors == 1, each, energy.on_grain(rounded_up(each * profile.factors)))
        for each in proved[:2]
    )
    if len(shifted := np.flatnonzero(profile.multipliers)):
        rows, multipliers = plan.rows.take(shifted), profile.multipliers[shifted]
        sizes = energy.on_grain(rounded_up(np.abs(multipliers)))
        distance = rows.sums.shifted(Numbers(-np.where(rows.lower_binds, rows.lower, rows.upper)))
        terms = distance.scaled(Numbers.of_array(sizes * np.sign(multipliers)))
        energy.terms.append(PlainTerms(terms, shifted))
    for family, (start, end) in zip(flat.families, pairwise(flat.family_starts.tolist())):
        if len((penalty := weigher.penalties[family.name]).weights) == end - start:
            own = np.maximum(shortfall[start:end], surplus[start:end])
            weigher.penalties[family.name] = replace(penalty, weights=own)
    weigher.warnings[:] = [TUNED]
    weights = Weights(shortfall, surplus, proved.price * profile.factors)
    return plan.with_form(UNBALANCED, profile.is_unbalanced), weights
