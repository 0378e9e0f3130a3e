"""The search beside the usual greedy method, on five large random inputs.

    python -m benchmarks.greedy [--seconds S] [--seed N] [NAME...]

The search's clock starts before the data is loaded.
"""

from __future__ import annotations

import argparse
import math
import random
import time
from typing import Any

import networkx as nx
import numpy as np

import qcomp

Case = tuple[str, dict[str, Any], float]


def _distances(count: int, draw: random.Random) -> list[list[int]]:
    places = [(draw.randint(0, 1000), draw.randint(0, 1000)) for _ in range(count)]
    return [[round(math.dist(p, q)) for q in places] for p in places]


def tour(draw: random.Random) -> Case:
    """1,000 cities; always on to the nearest."""
    dist = _distances(1000, draw)
    at, left, length = 0, set(range(1, len(dist))), 0
    while left:
        left.remove(nearest := min(left, key=dist[at].__getitem__))
        at, length = nearest, length + dist[at][nearest]
    return "tsp", {"dist": np.array(dist)}, length + dist[at][0]


def bins(draw: random.Random) -> Case:
    """1,000 items; first fit, from the heaviest down."""
    weights, loads = [draw.randint(20, 100) for _ in range(1000)], [0] * 1000
    for weight in sorted(weights, reverse=True):
        loads[next(at for at, load in enumerate(loads) if load + weight <= 150)] += weight
    return "bin_packing", {"weight": weights, "capacity": 150}, np.count_nonzero(loads)


def facilities(draw: random.Random) -> Case:
    """2,000 customers and 200 sites; open the site that saves most, for as long as one saves."""
    opening = np.array([draw.randint(500, 1500) for _ in range(200)])
    serving = np.array([[draw.randint(1, 300) for _ in opening] for _ in range(2000)])
    paid, costs = 0, np.full(len(serving), np.inf)
    while True:
        totals = opening + np.minimum(serving, costs[:, None]).sum(axis=0)
        if totals[site := totals.argmin()] >= costs.sum():
            return "facility_location", {"opening": opening, "serving": serving}, paid + costs.sum()
        paid, costs = paid + opening[site], np.minimum(costs, serving[:, site])


def connected(draw: random.Random) -> Case:
    """2,000 vertices; grow the set by the neighbour that covers most (Guha and Khuller)."""
    edges = {(draw.randint(max(0, v - 20), v - 1), v) for v in range(1, 2000)}
    while len(edges) < 5000:
        edges.add(tuple(sorted(draw.sample(range(2000), 2))))
    graph = nx.Graph(sorted(edges))
    covered, size = {max(graph, key=graph.degree)}, 0
    while len(covered) < len(graph):
        covered |= set(graph[max(covered, key=lambda v: len(graph[v].keys() - covered))])
        size += 1
    return "connected_dominating_set", {"G": {"edges": sorted(edges)}}, size


def vans(draw: random.Random) -> Case:
    """150 customers; join the two routes that save most (Clarke and Wright)."""
    dist = _distances(151, draw)
    demand = {stop: draw.randint(1, 25) for stop in range(1, len(dist))}
    route_of = {stop: [stop] for stop in demand}
    savings = [
        (dist[0][a] + dist[0][b] - dist[a][b], a, b) for a in demand for b in demand if a < b
    ]
    for _, a, b in sorted(savings, reverse=True):
        one, other = route_of[a], route_of[b]
        are_ends = one is not other and a in (one[0], one[-1]) and b in (other[0], other[-1])
        if are_ends and sum(demand[stop] for stop in one + other) <= 100:
            joined = (one if one[-1] == a else one[::-1]) + (
                other if other[0] == b else other[::-1]
            )
            route_of |= dict.fromkeys(joined, joined)
    routes = {tuple(route) for route in route_of.values()}
    length = sum(dist[a][b] for route in routes for a, b in zip((0, *route), (*route, 0)))
    arcs = [[a, b, dist[a][b]] for a in range(len(dist)) for b in range(len(dist)) if a != b]
    data = {"G": {"edges": arcs}, "demand": demand, "capacity": 100}
    return "vehicle_routing", data | {"vans": sum(demand.values()) // 100 + 2}, length


def searched(spec: str, data: dict[str, Any], seconds: float) -> tuple[float, float, float]:
    """When the first answer came, its objective, and the last one's."""
    began, heard = time.monotonic(), []
    problem = qcomp.load_problem(spec, data)
    qcomp.solve(
        problem,
        "search",
        seed=1,
        time_limit=seconds - (time.monotonic() - began),
        on_best=lambda objective: heard.append((time.monotonic() - began, objective)),
    )
    return (*heard[0], heard[-1][1]) if heard else (math.nan,) * 3


def main() -> None:
    cases = {each.__name__: each for each in (tour, bins, facilities, connected, vans)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1, help="of the inputs")
    given = parser.parse_args()
    print("| Input | Greedy | First answer | After | Last answer |\n|---|---|---|---|---|")
    for name in given.names or cases:
        spec, data, greedy = cases[name](random.Random(given.seed))
        after, first, last = searched(spec, data, given.seconds)
        print(
            f"| {name} | {greedy:,.0f} | {first:,.0f} | {after:.1f} s | {last:,.0f} |", flush=True
        )


if __name__ == "__main__":
    main()
