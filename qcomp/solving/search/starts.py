"""Where a walk starts: at random, but for what the landscape's structure asks."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, join, mask_of
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.layout import Layout


def fresh_start(landscape: Landscape, layout: Layout, random: np.random.Generator) -> Array:
    """A tour and routes go on to the nearest place. A graph has all of its parts chosen, and tasks
    are in an order with no cycle. Other bits with a price start at their cheaper value."""
    units, low, high = landscape.units, landscape.low, landscape.high
    point = units.point_at(random.integers(units.sizes))
    if len(landscape.rows):
        numbers = units.variable[~units.is_choice]
        point[numbers] = np.where(layout["price"][numbers] < 0, high[numbers], low[numbers])
        free = numbers[(layout["price"][numbers] == 0) & (high[numbers] - low[numbers] == 1)]
        point[free] += random.integers(2, size=len(free)) * random.integers(2)
    for first in np.unique(units.kin_first[landscape.is_permuted]):
        _set_permutation(point, landscape, first, random)
    bits = np.intersect1d(join(landscape.graphs.bits), units.variable[~units.is_choice])
    point[bits] = high[bits]
    if landscape.links.legs is not None and layout["tour_end"]:
        _set_tour(point, landscape, layout, random)
    if landscape.routes:
        set_routes(point, landscape, layout, random)
    if landscape.orders:
        landscape.orders.set_in(point, low, random)
    return point


def _set_permutation(
    point: Array, landscape: Landscape, first: int, random: np.random.Generator
) -> None:
    """Each of these kin takes a label that is still free, if it has one."""
    units = landscape.units
    starts = units.option_starts[first : units.kin_end[first] + 1]
    options = units.options[starts[0] : starts[-1]]
    labels = np.unique(landscape.label[options], return_inverse=True)[1]
    rank, point[options] = random.permutation(labels.max() + 1).astype(float), 0
    for start, end in pairwise(starts - starts[0]):
        at = start + rank[labels[start:end]].argmin()
        point[options[at]], rank[labels[at]] = 1, np.inf


def _set_tour(
    point: Array, landscape: Landscape, layout: Layout, random: np.random.Generator
) -> None:
    legs, units = landscape.links.legs, landscape.units
    assert legs is not None
    first, end = units.option_starts[[layout["tour_first"], layout["tour_end"]]]
    options = units.options[first:end].reshape(len(legs), -1)
    column = np.argsort(layout["place"][options[0]])
    point[options], barred, at = 0, np.zeros(len(legs)), int(random.integers(len(legs)))
    for own in options:
        point[own[column[at]]], barred[at] = 1, np.inf
        at = int((legs[at] + barred).argmin())


def set_routes(
    point: Array, landscape: Landscape, layout: Layout, random: np.random.Generator
) -> None:
    """As many as a row on the depot's arcs allows, each with a badge of its own."""
    routes, rows, units = landscape.routes, landscape.rows, landscape.units
    assert routes is not None
    count = routes.stops - 1
    for ends in (routes.tails, routes.heads):
        is_at_depot = mask_of(routes.variables[ends == routes.depot], len(point) + 1)
        is_other = ~is_at_depot[rows.sums.factors[-1]] | ~rows.sums.coefficients.equals(1)
        is_cap = ~any_in_segments(is_other, rows.sums.starts) & (rows.sums.counts > 1)
        count = min(count, int(rows.upper[is_cap & rows.upper_binds].min(initial=count)))
    found = routes.first_routes(layout["price"], count, random)
    found = found or routes.first_routes(0.0 * point, 1, np.random.default_rng(0))
    assert found is not None  # the landscape has made sure of the second
    point[routes.variables] = 0
    for number, route in enumerate(found):
        point[layout["arc"][[routes.depot, *route], [*route, routes.depot]]] = 1
        for badge in layout["badge"][route][layout["badge"][route] >= 0]:
            options = units.options[units.option_starts[badge] : units.option_starts[badge + 1]]
            point[options] = np.arange(len(options)) == number % len(options)
