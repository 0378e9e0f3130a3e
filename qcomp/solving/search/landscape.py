"""A program restated for the search: what moves, what follows, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, join, mask_of
from qcomp.columns.polynomials import Polynomials
from qcomp.program.pair_tables import PairTable, split_tables
from qcomp.program.program import Program
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE, WIDEST_RANGE
from qcomp.solving.search.dependents import Dependents
from qcomp.solving.search.followers import Followers
from qcomp.solving.search.gates import Alternatives, Gates, gates_without, split_helpers, without
from qcomp.solving.search.graphs import Graphs
from qcomp.solving.search.orders import Orders
from qcomp.solving.search.routes import Routes
from qcomp.solving.search.schedule import Schedule
from qcomp.solving.search.tables import Links, are_over_choices
from qcomp.solving.search.units import Units, with_hidden_choices


@dataclass(frozen=True, eq=False)
class Landscape:
    """Minimise `objective` plus `links`, within the `rows`, with the `graphs` connected, the
    `schedule` kept, and no follower above its range. It may have more variables than its program,
    which has `size`."""

    size: int
    low: Array
    high: Array
    label: Array
    units: Units
    gates: Gates
    followers: Gates
    dependents: Dependents
    objective: Polynomials
    links: Links
    rows: Rows
    # The rows from which followers were made, among the others.
    all_rows: Rows
    graphs: Graphs
    schedule: Schedule
    routes: Routes | None
    orders: Orders | None

    @staticmethod
    def of(program: Program, low: Array, high: Array) -> Landscape:
        """Sorts the variables by how they change. A gate or a follower is worked out from others.
        So is a dependent, such as slack that the user wrote. An unused helper is held at 0. All
        others move, within low..high, as units."""
        routes = Routes.found_in(program, high, low)
        if routes and not routes.first_routes(0.0 * low, 1, np.random.default_rng(0)):
            routes = None
        _, tables = split_tables(program, fewest_products=1)

        def restated(schedule: Schedule) -> Landscape:
            found = _restated(program, low, high, routes, schedule, tables)
            found = found or _restated(program, low, high, routes, schedule, [])
            assert found is not None
            return found

        # Where the order of pairs is all there is, turning those that hold things up does best.
        schedule = Schedule.found_in(program)
        if schedule.held and schedule.has_only_pairs:
            if (by_pairs := restated(Schedule.of([]))).orders:
                return by_pairs
        return restated(schedule)

    @cached_property
    def kept(self) -> Array:
        """The variables that the kernel notes of a solution, beside the choices."""
        return join([self.units.variable[~self.units.is_choice], self.followers.variables])

    @cached_property
    def open_bits(self) -> float:
        """The logarithm of the number of points."""
        return float(np.log2(self.units.sizes).sum())

    @cached_property
    def is_permuted(self) -> Array:
        """By unit: whether it and all its kin must have each of their labels just once."""
        units, rows = self.units, self.rows
        sums = rows.keep((rows.lower == 1) & (rows.upper == 1) & (rows.sums.counts > 0)).sums
        variable = sums.factors[-1]
        unit, first = units.of_variable[variable], variable[sums.starts[:-1]][sums.owners]
        is_alike = (sums.term_degrees == 1) & sums.coefficients.equals(1) & (unit >= 0)
        is_alike &= self.label[variable] == self.label[first]
        is_once = mask_of(
            variable[~any_in_segments(~is_alike, sums.starts)[sums.owners]], len(self.low)
        )
        is_even = units.is_choice & ~any_in_segments(~is_once[units.options], units.option_starts)
        is_even &= units.sizes <= units.kin_end - units.kin_first
        return np.asarray(np.bincount(units.kin_first, ~is_even, len(units))[units.kin_first] == 0)

    def whole_point(self, values: Array, taken: Array) -> Array:
        """A point of the program, from the values of those `kept`, and the units' options."""
        point = self.low.copy()
        point[self.kept] = np.rint(values)
        point[taken[self.units.is_choice]] = 1
        self.dependents.fill(point)
        return point[: self.size]


def _restated(
    program: Program,
    low: Array,
    high: Array,
    routes: Routes | None,
    schedule: Schedule,
    tables: list[PairTable],
) -> Landscape | None:
    """None if the tables cannot be kept as tables."""
    size, graphs = len(program.variables), Graphs.found_in(program)
    extra = np.ones(len(graphs.gates), np.int64)
    objective = split_tables(program, fewest_products=1)[0] if tables else program.objective
    held = [*graphs.held, *schedule.held, *(routes.held if routes else ())]
    blocks = [each.scaled.rows for each in program.hard if each not in held]
    rows = Rows.concat(blocks + ([routes.degrees] if routes else []))
    program = _widened(replace(program, objective=objective), extra)
    span = program.variables.span
    read = Polynomials.concat([graphs.gates.operands, schedule.measures])
    gates, rows, is_free = split_helpers(program, rows, graphs.gates, read)
    is_gate = mask_of(join([each.variables for each in gates]), len(span))
    high = np.where(is_gate, span, np.where(is_free, np.append(high, extra), 0))
    low = np.where(is_free, np.append(low, 0 * extra), 0)
    is_zero = np.append(is_free & (high == 0), False)
    rows, objective = replace(rows, sums=without(rows.sums, is_zero)), without(objective, is_zero)
    gates = [gates_without(each, is_zero) for each in gates]

    is_open = is_free & (low < high)
    is_open[routes.variables if routes else []] = False
    choice, label, rows = with_hidden_choices(program, rows, is_open)
    if not are_over_choices(tables, choice):
        return None
    is_plain = is_open & (choice == NO_CHOICE) & ~mask_of(join(graphs.bits), len(span))
    is_plain[read.factors[read.factors >= 0]] = False
    is_read = mask_of(join([each.operands.factors.ravel() for each in gates]), len(span) + 1)[:-1]
    dependents, objective, rows = Dependents.found_in(
        objective, rows, is_plain & ~is_read, low, high
    )
    is_free[dependents.variables] = is_plain[dependents.variables] = False

    alternatives = Alternatives.found_in(gates, rows, objective, span)
    orders = Orders.found_in(alternatives, objective, gates, rows, is_plain, program.variables)
    if orders:
        gates, followers, is_free[alternatives.bits] = orders.blocks, orders.followers, True
    else:
        if len(alternatives.bits):
            gates, rows = alternatives.by_the_nearer(gates, rows)
            high[alternatives.bits] = WIDEST_RANGE
        followers = Followers.found_in(objective, gates, rows, is_plain, span)
    is_free[followers.gates.variables] = False
    units = Units.of(program, is_free, choice, label, low, high)
    return Landscape(
        size,
        low,
        high,
        label,
        units,
        Gates.concat(gates),
        followers.gates,
        dependents,
        objective,
        Links.of(tables, units, low),
        followers.rows,
        rows,
        graphs,
        schedule,
        routes,
        orders,
    )


def _widened(program: Program, spans: Array) -> Program:
    return replace(program, variables=program.variables.extended(spans)) if len(spans) else program
