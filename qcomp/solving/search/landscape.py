"""A program restated for the search: what is free to move, what follows, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from qcomp.analysis.highs import limits_of
from qcomp.columns.arrays import Array, mask_of, reduce_segments
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Clipped
from qcomp.program.pair_tables import MANY_PRODUCTS, split_tables
from qcomp.program.program import Program
from qcomp.solving.search.dependents import Dependents
from qcomp.solving.search.expansion import Sums
from qcomp.solving.search.gates import in_layers, split_helpers
from qcomp.solving.search.tables import FloatTable
from qcomp.solving.search.units import Units, with_hidden_choices


@dataclass(frozen=True, eq=False)
class Layer:
    """helpers = clip(sums, low, high). No gate of one layer reads another of it."""

    helpers: Array
    sums: Sums
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Landscape:
    """Minimise `rest` + `linear` x + x^T `quadratic` x / 2 + `tables`, within the `rows`' limits.

    A row's miss counts in units of its `scale`. Unit u reaches row r if incidence[r, u] is set;
    further rows of `incidence` stand for the gates and products of the objective.
    """

    units: Units
    layers: tuple[Layer, ...]
    rows: Sums
    lower: Array
    upper: Array
    scale: Array
    linear: Array
    quadratic: sparse.csr_array
    tables: tuple[FloatTable, ...]
    rest: Sums
    typical_cost: float
    incidence: sparse.csr_array
    dependents: Dependents

    @staticmethod
    def of(program: Program, low: Array, high: Array) -> Landscape:
        """Sorts the program's variables by how they change. A gate follows from its sum. A
        dependent, such as slack that the user wrote, follows from its equality. An unused helper is
        held at 0. All others move, within low..high, as units: an integer, or a whole choice, which
        may be hidden in a row of plain bits.

        The objective is split into tables, the quadratic part over what moves, and the rest.
        """
        size = len(program.variables)
        polynomial, pair_tables = split_tables(program, MANY_PRODUCTS)
        program = replace(program, objective=polynomial)
        tables = tuple(FloatTable(each, size) for each in pair_tables)
        gates, rows, is_free = split_helpers(program)
        high = np.where(is_free | mask_of(gates.helpers, size), high, 0)
        low = np.minimum(low, high)
        is_zero = np.append(is_free & (high == 0), False)
        rows = replace(rows, sums=_without(rows.sums, is_zero))
        gates = replace(gates, sums=_without(gates.sums, is_zero))
        choice, label, rows = with_hidden_choices(program, rows, is_free & (low < high), low)
        is_plain = is_free & (low < high) & (choice < 0)
        is_plain &= ~mask_of(gates.sums.factors.ravel(), size + 1)[:-1]
        for table in tables:
            is_plain[table.left] = is_plain[table.right] = False
        dependents, objective, rows = Dependents.found_in(
            _without(program.objective, is_zero), rows, is_plain, low, high
        )
        is_free = is_free & ~mask_of(dependents.variables, size)
        units = Units.of(program, is_free, choice, label, low, high)
        is_simple = np.append(is_free, True)[objective.factors].all(axis=0)
        is_simple &= objective.term_degrees <= 2
        linear, quadratic = _as_matrix(objective.keep_terms(is_simple), size)
        rest = objective.keep_terms(~is_simple)
        costs = np.abs(objective.coefficients.floats())
        if tables:
            costs = np.array([each.typical_cost for each in tables])
        layers = in_layers(gates, size)
        return Landscape(
            units,
            tuple(Layer(g.helpers, Sums(g.sums, size), g.low, g.high) for g in layers),
            Sums(rows.sums, size),
            *limits_of(rows),
            _geometric_means(rows.sums),
            linear,
            quadratic,
            tables,
            Sums(rest, size),
            float(np.median(costs)) if len(costs) else 1.0,
            _incidence(units, layers, rows.sums, objective, size),
            dependents,
        )

    def whole_point(self, point: Array) -> Array:
        """A point of the search as one of the program: in integers, and with its dependents."""
        whole = np.rint(point[:-1]).astype(np.int64)
        self.dependents.fill(whole)
        return whole

    def misses(self, rows: Array | slice, sums: Array) -> Array:
        """Half for being broken at all, and half for by how much. Rows run along the last axis."""
        outside = np.maximum(np.maximum(self.lower[rows] - sums, sums - self.upper[rows]), 0)
        return np.asarray((outside / self.scale[rows] + (outside > 0)) / 2)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A point, with the sums that a round starts from."""

    point: Array
    gate_sums: tuple[Array, ...]
    sums: Array
    misses: Array
    gradient: Array
    rest: float
    objective: float

    @staticmethod
    def at(point: Array, landscape: Landscape) -> Evaluation:
        """Sets the gates of `point`."""
        gate_sums = []
        for gates in landscape.layers:
            gate_sums.append(gates.sums.at_one(point))
            point[gates.helpers] = gate_sums[-1].clip(gates.low, gates.high)
        sums, pull = landscape.rows.at_one(point), landscape.quadratic @ point
        for table in landscape.tables:
            table.add_pull(point, pull)
        rest = landscape.rest.at_one(point)[0]
        objective = ((landscape.linear + pull / 2) * point).sum() + rest
        misses = landscape.misses(slice(None), sums)
        return Evaluation(
            point, tuple(gate_sums), sums, misses, landscape.linear + pull, rest, objective
        )


def _without(polynomials: Polynomials, is_zero: Array) -> Polynomials:
    return polynomials.keep_terms(~np.logical_or.reduce(is_zero[polynomials.factors]))


def _as_matrix(objective: Polynomials, size: int) -> tuple[Array, sparse.csr_array]:
    """An objective of degree two, as its linear costs and the symmetric matrix Q of x^T Q x / 2."""
    values, is_linear = objective.coefficients.floats(), objective.term_degrees == 1
    linear = np.bincount(objective.factors[-1, is_linear], values[is_linear], size + 1)
    ends = (
        objective.factors[-min(2, objective.degree), ~is_linear],
        objective.factors[-1, ~is_linear],
    )
    half = sparse.csr_array((values[~is_linear], ends), shape=(size + 1, size + 1))
    return linear.astype(float), sparse.csr_array(half + half.T)


def _geometric_means(sums: Polynomials) -> Array:
    logarithms = np.log2(np.abs(sums.coefficients.floats()))
    means = reduce_segments(np.add, logarithms, sums.starts) / np.maximum(sums.counts, 1)
    return np.asarray(np.exp2(means))


def _incidence(
    units: Units, layers: list[Clipped], rows: Polynomials, objective: Polynomials, size: int
) -> sparse.csr_array:
    """Which units each row reads, through any gates; and likewise each term of the objective that
    ties two units together. A round frees units that are near each other by this."""

    def pattern(owners: Array, columns: Array, shape: tuple[int, int]) -> sparse.csr_array:
        kept = columns >= 0
        ends = np.broadcast_to(owners, columns.shape)[kept], columns[kept]
        return sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=shape)

    reads = pattern(np.arange(size), units.of_variable[:size], (size, len(units)))
    for layer in layers:
        helpers = layer.helpers[layer.sums.owners]
        reads = reads + pattern(helpers, layer.sums.factors, (size, size)) @ reads
    terms = np.arange(objective.factors.shape[1])
    by_term = pattern(terms, objective.factors, (len(terms), size)) @ reads
    ties = by_term[np.diff(by_term.indptr) > 1]
    if ties.shape[0] > len(units) ** 2 / 4:  # so many that they tell no neighbours apart
        ties = ties[:0]
    by_row = pattern(rows.owners, rows.factors, (len(rows), size)) @ reads
    return sparse.csr_array(sparse.vstack([by_row, ties]), dtype=float)
