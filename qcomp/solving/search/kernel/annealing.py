"""Our own sampler: simulated annealing of a round's QUBO. It sees only fields and couplers."""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below, exponential, uniform
from qcomp.solving.search.kernel.state import State

# The first temperature is drawn between these shares of the mean size of a field.
_LEAST_HEAT, _LEAST_HEAT_OF_ALL, _MOST_HEAT = 0.02, 0.1, 0.7
_LAST_HEAT, _MOST_QUENCHES = 0.1, 20


def anneal(s: State, sweeps: int) -> None:
    """Leaves the lowest of its reads in `bits`. Each starts with no bit set."""
    if s.is_coin:
        for bit in range(s.moves):
            s.bits[bit] = below(s, 2)
        return
    _list_neighbours(s)
    size, lowest, least = 0.0, math.inf, _LEAST_HEAT_OF_ALL if s.sweeps_of_all else _LEAST_HEAT
    for bit in range(s.moves):
        size += abs(s.field[bit]) / s.moves
    for _ in range(s.reads):
        for bit in range(s.moves):
            s.spins[bit], s.local_field[bit] = 0, s.field[bit]
        heat = size * least * math.exp(uniform(s) * math.log(_MOST_HEAT / least))
        total = 0.0
        for sweep in range(sweeps):
            total += _sweep(s, heat * (1 - (1 - _LAST_HEAT) * sweep / sweeps))
        for _ in range(_MOST_QUENCHES):
            fall = _sweep(s, 0.0)
            total += fall
            if fall == 0:
                break
        if total < lowest:
            lowest = total
            for bit in range(s.moves):
                s.bits[bit] = s.spins[bit]


def _sweep(s: State, heat: float) -> float:
    """Returns the change in energy."""
    total = 0.0
    s.work += s.moves
    for bit in range(s.moves):
        sign = 1 - 2 * s.spins[bit]
        rise = sign * s.local_field[bit]
        if rise < 0 or (rise < 9 * heat and rise < heat * exponential(s)):
            s.spins[bit] += sign
            total += rise
            first, end = s.neighbour_start[bit], s.neighbour_start[bit + 1]
            for at in range(first, end):
                s.local_field[s.neighbour[at]] += sign * s.neighbour_size[at]
            s.work += 4 + (end - first) // 2
    return total


def _list_neighbours(s: State) -> None:
    for bit in range(s.moves + 1):
        s.neighbour_start[bit] = 0
    for at in range(s.couplers):
        s.neighbour_start[s.coupler_late[at]] += 1
        s.neighbour_start[s.coupler_early[at]] += 1
    for bit in range(s.moves):
        s.neighbour_start[bit + 1] += s.neighbour_start[bit]
    for at in range(s.couplers):
        _add_neighbour(s, s.coupler_late[at], s.coupler_early[at], s.coupler_size[at])
        _add_neighbour(s, s.coupler_early[at], s.coupler_late[at], s.coupler_size[at])
    s.work += 3 * s.couplers


def _add_neighbour(s: State, bit: int, other: int, size: float) -> None:
    """Each list is filled from its end, so that its start comes out right."""
    s.neighbour_start[bit] -= 1
    s.neighbour[s.neighbour_start[bit]], s.neighbour_size[s.neighbour_start[bit]] = other, size
