"""Evaluates small polynomials at every point of their domain, within a budget of work."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    cross,
    distinct,
    joint_keys,
    owners_of,
    ranks,
    starts_by_owner,
    starts_of,
    sum_segments,
)
from qcomp.columns.polynomials import Polynomials
from qcomp.program.variables import Variables

_MOST_POINTS = 4096
_WORK = 2**18


@dataclass(frozen=True, eq=False)
class Tabulation:
    """Segment k of `values` holds row rows[k] at each of its points, in turn."""

    rows: Array
    starts: Array
    values: Array


def tabulate(sums: Polynomials, teams: Array, variables: Variables) -> Tabulation:
    """Tabulate integer polynomials. The rows of a team are neighbours, and share their points."""
    affordable = np.flatnonzero(np.cumsum(sums.counts + 1) <= _WORK // 4)
    if len(affordable) < len(sums):
        affordable = affordable[teams[affordable] != teams[len(affordable)]]
    sums, teams = sums.take(affordable), distinct(teams[affordable])[1]
    team_count = int(teams.max(initial=-1)) + 1

    # A point is a number with one digit per variable or choice of the team.
    team_of_factor = np.tile(teams[sums.owners], sums.degree)
    leaders = variables.leader[sums.factors.ravel()]
    first, digit_of_factor = distinct(joint_keys([team_of_factor, leaders]))
    digits = starts_by_owner(team_of_factor[first], team_count)
    radix = variables.positions[leaders[first]]
    points = np.exp2(np.minimum(sum_segments(np.log2(radix), digits), 40)).round().astype(np.int64)

    work = np.where(points <= _MOST_POINTS, points, 0) * np.bincount(teams, sums.counts + 1)
    chosen = (points <= _MOST_POINTS) & (np.cumsum(work) <= _WORK)
    stride, place = np.ones(len(radix), np.int64), ranks(counts_of(digits))
    place[~chosen[team_of_factor[first]]] = 0
    for position in range(1, int(place.max(initial=0)) + 1):
        at = np.flatnonzero(place == position)
        stride[at] = stride[at - 1] * radix[at - 1]

    row_points = np.where(chosen, points, 0)[teams]
    _, cell, term = cross(starts_of(row_points), sums.starts)
    point = ranks(row_points)[cell]
    products = sums.coefficients.integers[term]
    for factors, digit in zip(sums.factors, digit_of_factor.reshape(sums.degree, -1)):
        own = point // stride[digit[term]] % radix[digit[term]]
        products = products * variables.values_at(factors[term], own)
    values = sum_segments(products, starts_of(sums.counts[owners_of(row_points)]))
    kept = np.flatnonzero(row_points)
    return Tabulation(affordable[kept], starts_of(row_points[kept]), values)
