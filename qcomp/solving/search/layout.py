"""Lays a landscape out as the arrays that the kernel reads. All walks share them."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from qcomp.analysis.highs import limits_of
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    join,
    mask_of,
    reduce_segments,
    sort_order,
    starts_by_owner,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.variables import WIDEST_RANGE
from qcomp.solving.search.gates import Gates
from qcomp.solving.search.kernel.state import NONE
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.tables import nearest

Layout = dict[str, Any]

# A wide number is taken to move by about this share of its range.
_USUAL_STEP = 1 / 16


def layout_of(landscape: Landscape) -> Layout:
    """With `x`, `sums`, `gradient` and `objective` where every variable is at its lowest."""
    one, units = len(landscape.low), landscape.units
    x = np.append(landscape.low, 1.0)
    layout: Layout = {"one": one, "variables": one + 1, "x": x, "low": x.copy()}
    layout["high"] = np.append(landscape.high, 1.0)
    rest = _add_objective(layout, landscape)
    _add_sums(layout, landscape, rest)
    layout |= landscape.links.arrays | landscape.graphs.arrays(layout["price"], one)
    layout |= {
        "units": len(units),
        "unit_of": np.append(units.of_variable, NONE),
        "unit_variable": units.variable,
        "option_start": units.option_starts,
        "option": units.options,
        "label": landscape.label,
        "kin_first": units.kin_first,
        "kin_end": units.kin_end,
        "kept": landscape.kept,
        "kept_count": len(landscape.kept),
    }
    layout |= landscape.schedule.arrays(units, landscape.rows, one)
    _add_switches(layout, landscape)
    _add_orders(layout, landscape)
    return layout


def _add_objective(layout: Layout, landscape: Landscape) -> Polynomials:
    """Returns its terms above the second degree."""
    objective, x = landscape.objective, layout["x"]
    sizes, degrees, count = objective.coefficients.floats(), objective.term_degrees, len(x)
    price = np.bincount(objective.factors[-1, degrees == 1], sizes[degrees == 1], count)
    price = price + np.append(landscape.links.prices, 0)
    ends = objective.factors[[-min(2, objective.degree), -1]][:, degrees == 2]
    half = sparse.csr_array((sizes[degrees == 2], tuple(ends)), shape=(count, count))
    pairs = sparse.csr_array(half + half.T)
    pairs.sort_indices()
    gradient = pairs @ x
    priced = np.flatnonzero((price != 0) & (layout["low"] < layout["high"]))
    entries, weights = (landscape.links.arrays[name] for name in ("entries", "link_weight"))
    costs = abs(sizes) if not len(weights) else abs(entries) * np.median(abs(weights))
    layout |= {
        "price": price,
        "priced": priced,
        "priced_count": len(priced),
        "pair_start": pairs.indptr,
        "pair_other": pairs.indices,
        "pair_size": pairs.data,
        "square": pairs.diagonal() / 2,
        "gradient": gradient,
        "objective": (price + gradient / 2) @ x + landscape.links.constant,
        "typical_cost": np.median(costs[costs > 0]) if costs.any() else 1.0,
        "has_objective": bool(costs.any()),
    }
    return objective.keep_terms(degrees > 2)


def _add_sums(layout: Layout, landscape: Landscape, rest: Polynomials) -> None:
    one, x, rows = layout["one"], layout["x"], landscape.rows
    nodes, measures = (
        Gates.concat([landscape.followers, landscape.gates]),
        landscape.schedule.measures,
    )
    wholes = len(landscape.graphs.parts) + bool(len(measures))
    node_of = np.full(one + 1, NONE)
    node_of[nodes.variables] = np.arange(len(nodes))
    tails, offsets = _split_tails(nodes, node_of, one)
    blank = Polynomials.full(len(nodes), 0), Polynomials.full(wholes, 0)
    sums = Polynomials.concat([blank[0], rows.sums, measures, blank[1], offsets, rest])
    factors, sizes = np.where(sums.factors == PAD, one, sums.factors), sums.coefficients.floats()
    totals = sums.constant.floats() + np.bincount(
        sums.owners, sizes * x[factors].prod(axis=0), len(sums)
    )
    totals[: len(nodes)] = -np.inf
    steps = np.maximum(_USUAL_STEP * (layout["high"] - layout["low"]), 1)
    steps[layout["high"] == WIDEST_RANGE] = steps[landscape.units.variable].max(initial=1)
    logarithms = np.log2(np.where(sizes, abs(sizes), 1) * steps[factors].prod(axis=0))
    scales = np.exp2(reduce_segments(np.add, logarithms, sums.starts) / np.maximum(sums.counts, 1))
    count = len(nodes) + len(rows) + len(measures) + wholes
    by_edge = np.where(tails == one, scales[count:-1] / nodes.divisors[nodes.heads], np.inf)
    scales[: len(nodes)] = np.minimum(
        reduce_segments(np.minimum, by_edge, nodes.starts, 1), steps[nodes.variables]
    )
    tops = np.where(
        np.arange(len(nodes)) < len(landscape.followers), layout["high"][nodes.variables], np.inf
    )
    lower, upper = limits_of(rows)
    no_limits = np.full(len(measures), np.inf)
    is_linear = sums.term_degrees == 1
    uses = np.flatnonzero(is_linear)[sort_order(factors[-1, is_linear])]
    edges = np.flatnonzero(tails != one)
    layout["objective"] += totals[-1]
    layout |= {
        "rows": count,
        "wholes": wholes,
        "is_in_whole": mask_of(join([*landscape.graphs.bits, measures.factors.ravel()]), one + 1),
        "first_measure": len(nodes) + len(rows),
        "goal": len(sums) - 1,
        "sums": totals,
        "lower": join([np.full(len(nodes), -np.inf), lower, -no_limits, np.zeros(wholes)], float),
        "upper": join([tops, upper, no_limits, np.zeros(wholes)], float),
        "jump": 0.5,
        "slope": 1 / scales[:count],
        "degree": sums.degree,
        "term_start": sums.starts,
        "term_size": sizes,
        "term_factors": factors.T,
        "use_start": starts_by_owner(factors[-1, uses], one + 1),
        "use_sum": sums.owners[uses],
        "use_size": sizes[uses],
        "nodes": len(nodes),
        "node_of": node_of,
        "node_variable": nodes.variables,
        "node_divisor": nodes.divisors,
        "node_is_time": np.isfinite(tops) & (tops > 1),
        "node_is_test": nodes.is_test,
        "edge_start": nodes.starts,
        "edge_head": nodes.heads,
        "edge_tail": tails,
        "out_start": starts_by_owner(node_of[tails[edges]], len(nodes)),
        "out_edge": edges[sort_order(node_of[tails[edges]])],
    }
    _add_products(layout, factors[:, ~is_linear], sums.owners[~is_linear], sizes[~is_linear])


def _split_tails(nodes: Gates, node_of: Array, one: int) -> tuple[Array, Polynomials]:
    """An operand is a tail plus an offset, so that a change passes from node to node without
    touching a sum. The tail is a node that it adds just once; or else the number 1."""
    sums = nodes.operands
    fits = (
        (node_of[sums.factors[-1]] != NONE) & (sums.term_degrees == 1) & sums.coefficients.equals(1)
    )
    terms = np.flatnonzero(fits)
    terms = terms[np.unique(sums.owners[terms], return_index=True)[1]]
    tails = np.full(len(sums), one)
    tails[sums.owners[terms]] = sums.factors[-1, terms]
    offsets = sums.keep_terms(~mask_of(terms, len(fits)))
    return tails, offsets.shifted(-Numbers.of_array(tails == one))


def _add_products(layout: Layout, factors: Array, owners: Array, sizes: Array) -> None:
    """An entry for each distinct factor of each product, with its power and the other factors."""
    one, degree = layout["one"], len(factors)
    variables, terms, powers, others = [], [], [], []
    for at, own in enumerate(factors):
        is_same = factors == own
        first = np.flatnonzero((own != one) & ~is_same[:at].any(axis=0))
        variables.append(own[first])
        terms.append(first)
        powers.append(is_same.sum(axis=0)[first])
        others.append(np.delete(np.where(is_same, one, factors), at, axis=0)[::-1, first])
    order = sort_order(join(variables))
    layout |= {
        "product_start": starts_by_owner(join(variables), one + 1),
        "product_sum": owners[join(terms)[order]],
        "product_size": sizes[join(terms)[order]],
        "product_power": join(powers)[order],
        "product_others": np.hstack(others).T[order] if degree > 1 else [],
    }


def _add_switches(layout: Layout, landscape: Landscape) -> None:
    """A row in which only one bit makes room, and all else that takes it up is an option."""
    one, rows, units = layout["one"], landscape.all_rows, landscape.units
    sums, is_option = rows.sums, mask_of(units.options, one + 1)
    variable, sign = sums.factors[-1], np.where(rows.upper_binds, 1, -1)
    gives = sums.coefficients.positive() != rows.upper_binds[sums.owners]
    is_bit = (layout["high"] - layout["low"] == 1) & ~is_option
    is_odd = (sums.term_degrees > 1) | np.where(gives, ~is_bit[variable], ~is_option[variable])
    fits = (rows.lower_binds != rows.upper_binds) & ~any_in_segments(is_odd, sums.starts)
    fits &= np.bincount(sums.owners[gives], minlength=len(rows)) == 1
    fits &= sign * np.where(rows.upper_binds, rows.upper, rows.lower) == 0
    switch_of_row = np.full(len(rows), one)
    switch_of_row[sums.owners[gives]] = variable[gives]
    switch_of, takes = np.full(one + 1, one), fits[sums.owners] & ~gives
    switch_of[variable[takes]] = switch_of_row[sums.owners[takes]]
    users = np.flatnonzero(switch_of != one)
    starts = starts_by_owner(switch_of[users], one + 1)
    switches = np.flatnonzero(counts_of(starts))
    layout |= {"switch_of": switch_of, "user_start": starts, "switch": switches}
    layout |= {"user": users[sort_order(switch_of[users])], "switches": len(switches)}


def _add_orders(layout: Layout, landscape: Landscape) -> None:
    units, routes, legs = landscape.units, landscape.routes, landscape.links.legs
    tails, heads = np.full((2, len(units)), NONE)
    near = np.zeros((0, 0)) if legs is None else nearest(legs)
    layout |= {"arc": [], "badge": []}
    if routes and routes.badges is not None:
        arcs = units.of_variable[routes.variables]
        tails[arcs], heads[arcs] = routes.tails, routes.heads
        leader_unit = np.full(layout["one"] + 1, NONE)
        leader_unit[units.variable] = np.arange(len(units))
        badges = leader_unit[routes.badges]
        badges = badges if (badges == NONE).sum() == 1 else np.full(routes.stops, NONE)
        heads[badges[badges != NONE]] = np.flatnonzero(badges != NONE)
        near = nearest(routes.matrix_of(layout["price"][routes.variables], np.inf))
        layout |= {"stops": routes.stops, "depot": routes.depot, "badge": badges}
        layout |= {"arc": routes.matrix_of(routes.variables, NONE), "tour_first": 0, "tour_end": 0}
    is_loose = heads == NONE
    if landscape.orders:  # turned anywhere but on a longest path, they would close cycles
        is_loose[units.of_variable[landscape.orders.pairs.bits]] = False
    loose = np.flatnonzero(is_loose)
    layout |= {"near": near, "nearest": near.shape[1], "arc_tail": tails, "arc_head": heads}
    layout |= {"loose": loose, "loose_count": len(loose)}
