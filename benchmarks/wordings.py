"""Everyday models, each in several wordings that give one matrix."""

from __future__ import annotations

_TOUR = """given City: set
given dist[City, City]: real
let n = size(City)
let Stop = 0..n-1
var x[{axes}]: binary
{objective}
require for t in Stop: exactly one of x[{by_stop}]
require for i in City: exactly one of x[{by_city}]
"""
_SITES = """given Facility, Site: set
given flow[Facility, Facility], dist[Site, Site]: real
var x[Facility, Site]: binary
{}
require for f in Facility: exactly one of x[f, Site]
require for s in Site: exactly one of x[Facility, s]
"""
_CHOSEN_SITES = """given Facility, Site: set
given flow[Facility, Facility], dist[Site, Site]: real
var site[Facility]: one of Site
{}
require all different site
"""
_ASSETS = """given Asset: set
given gain[Asset], covariance[Asset, Asset]: real
given count: int
var x[Asset]: binary
let expected = sum(gain[a] * x[a] for a in Asset)
{}
require exactly count of x
"""
_FIT = """given Row, Column: set
given A[Row, Column], b[Row]: real
var x[Column]: binary
{}
"""
_ITEMS = "given Items: set\ngiven value[Items]: real\nvar x[Items]: {}\n"
_CUT = "given G: graph\nvar x[V]: {}\n"
_APART = "given G: graph\nvar x[V]: binary\nmaximize sum(x)\nrequire for (u, v) in E: {}\n"


def _tour(objective: str) -> str:
    return _TOUR.format(
        axes="Stop, City", by_stop="t, City", by_city="Stop, i", objective=objective
    )


TOURS = {
    "binaries": _tour(
        "minimize sum(dist[i, j] * x[t, i] * x[(t + 1) % n, j] for t in Stop, i in City, j in City)"
    ),
    "choices": "tsp",
    "turned about": _tour(
        "minimize sum(x[(t + 1) % n, j] * (x[t, i] * dist[i, j])"
        " for j in City, i in City if i != j, t in Stop)"
    ),
    "city first": _TOUR.format(
        axes="City, Stop",
        by_stop="City, t",
        by_city="i, Stop",
        objective="minimize sum(dist[i, j] * (x[i, t] and x[j, (t + 1) % n])"
        " for i in City, j in City, t in Stop)",
    ),
    "through a let": _tour(
        "let follows[i in City, j in City] = sum(x[t, i] * x[(t + 1) % n, j] for t in Stop)\n"
        "minimize sum(dist[i, j] * follows[i, j] for i in City, j in City)"
    ),
    "nested, and the way home apart": _tour(
        "let leg[t in 0..n-2] =\n"
        "    sum(x[t, i] * sum(dist[i, j] * x[t + 1, j] for j in City) for i in City)\n"
        "minimize sum(leg) + sum(dist[i, j] * x[n - 1, i] * x[0, j] for i in City, j in City)"
    ),
}
ASSIGNMENTS = {
    "choices": "qap",
    "binaries": _SITES.format(
        "minimize sum(flow[f, g] * dist[s, t] * x[f, s] * x[g, t]"
        " for f in Facility, g in Facility if f != g, s in Site, t in Site)"
    ),
    "nested": _SITES.format(
        "minimize sum(dist[s, t] * sum(x[g, t] * flow[f, g] * x[f, s]"
        " for g in Facility, f in Facility without {g}) for t in Site, s in Site)"
    ),
    "each pair once": _CHOSEN_SITES.format(
        "let way[f in Facility, g in Facility] = dist[site[f], site[g]]\n"
        "minimize sum((flow[f, g] + flow[g, f]) * way[f, g]"
        " for f in Facility, g in Facility if f < g)"
    ),
}
PORTFOLIOS = {
    "shipped": "portfolio",
    "inline": _ASSETS.format(
        "minimize sum(x[b] * x[a] * covariance[a, b] for b in Asset, a in Asset) - expected"
    ),
    "by exposure": _ASSETS.format(
        "let exposure[a in Asset] = sum(covariance[a, b] * x[b] for b in Asset)\n"
        "maximize sum(x[a] * (gain[a] - exposure[a]) for a in Asset)"
    ),
    "each pair once": _ASSETS.format(
        "minimize 2 * sum(covariance[a, b] * x[a] * x[b] for a in Asset, b in Asset if a < b)"
        " + sum(covariance[a, a] * x[a]^2 for a in Asset) - expected"
    ),
}
FITS = {
    "squares": _FIT.format(
        "minimize sum((sum(A[i, j] * x[j] for j in Column) - b[i])^2 for i in Row)"
    ),
    "by residual": _FIT.format(
        "let residual[i in Row] = b[i] - sum(x[j] * A[i, j] for j in Column)\n"
        "minimize sum(residual[i] * residual[i] for i in Row)"
    ),
    "by Gram matrix": _FIT.format(
        "let Q[j in Column, k in Column] = sum(A[i, j] * A[i, k] for i in Row)\n"
        "minimize sum(Q[j, k] * x[j] * x[k] for j in Column, k in Column)"
        " - 2 * sum(b[i] * A[i, j] * x[j] for i in Row, j in Column) + sum(b[i]^2 for i in Row)"
    ),
}
PARTITIONS = {
    "spins": "number_partition",
    "binaries": _ITEMS.format(
        "binary\nminimize (sum(value) - 2 * sum(value[i] * x[i] for i in Items))^2"
    ),
    "through a let": _ITEMS.format(
        "binary\nlet gap = sum(if x[i] then value[i] else -value[i] for i in Items)\n"
        "minimize gap * gap"
    ),
    "by pairs": _ITEMS.format(
        "spin\nminimize sum(value[i] * x[i] * value[j] * x[j] for i in Items, j in Items)"
    ),
}
CUTS = {
    "shipped": "max_cut",
    "arithmetic": _CUT.format(
        "binary\nmaximize sum(x[u] + x[v] - 2 * x[u] * x[v] for (u, v) in E)"
    ),
    "squares": _CUT.format("binary\nmaximize sum((x[u] - x[v])^2 for (u, v) in E)"),
    "spins": _CUT.format("spin\nmaximize sum((1 - x[u] * x[v]) / 2 for (u, v) in E)"),
    "by neighbours": _CUT.format(
        "binary\nmaximize sum(x[u] * sum(1 - x[v] for v in N(u)) for u in V)"
    ),
}
INDEPENDENT_SETS = {
    "shipped": "independent_set",
    "a sum": _APART.format("x[u] + x[v] <= 1"),
    "a count": _APART.format("at most one of (x[u], x[v])"),
    "an implication": _APART.format("x[u] implies not x[v]"),
    "a product": _APART.format("x[u] * x[v] == 0"),
}
