"""A grounded problem."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.index import Index
from qcomp.columns.members import Members, Tuples
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.program.definitions import Definition, functions_among
from qcomp.program.globals.conditions import GraphCondition
from qcomp.program.globals.native import Native
from qcomp.program.globals.parts import Fault, Part
from qcomp.program.globals.tasks import Tasks
from qcomp.program.rows import Scaled
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.support.source import Source, Span


@dataclass(frozen=True, eq=False)
class NumberFamily:
    """A declared `binary`, `spin`, `int` or `real`: entry k is low[k] + step[k] * variable.

    With the name "", each entry is a variable of its own, named by its member of the index.
    """

    name: str
    index: Index
    first: int
    kind: str
    low: Numbers
    step: Numbers

    @property
    def variables(self) -> Array:
        return np.arange(self.first, self.first + len(self.index))


@dataclass(frozen=True, eq=False)
class ChoiceFamily:
    """A declared `one of`: entry k has one variable for each of its segment of `options`."""

    name: str
    index: Index
    first: int
    starts: Array
    options: Members
    kind: str = "choice"

    @property
    def variables(self) -> Array:
        return np.arange(self.first, self.first + len(self.options))


@dataclass(frozen=True, eq=False)
class Fixed:
    """Entries that keep given values, and have no variables. The program declares only the others.

    `family` is the whole as the user declared it, whose variables would have had this `span`. Its
    `position` counts the families before it. Each of the `entries` has the option of its rank in
    `places`, or is so many steps above its lowest value.
    """

    family: NumberFamily | ChoiceFamily
    span: Array
    position: int
    entries: Array
    places: Array

    @property
    def open_entries(self) -> Array:
        return np.setdiff1d(np.arange(len(self.family.index)), self.entries)

    @property
    def values(self) -> Numbers | Members:
        family, entries = self.family, self.entries
        if isinstance(family, ChoiceFamily):
            return family.options.take(family.starts[entries] + self.places)
        return family.low.take(entries) + family.step.take(entries) * Numbers(self.places)


class Rank(NamedTuple):
    """One of several objectives, negated if its `sense` is "maximize". It moves in whole steps, and
    adds weight * (value - base) to the program's objective. The first has the soft costs."""

    sense: str
    value: Polynomials
    weight: Fraction
    base: Fraction
    step: Fraction


@dataclass(frozen=True, eq=False)
class Constraint:
    """A family of constraints. An instance holds if all the rows that name it do.

    A soft one is not enforced: its `cost`, by instance, is part of the objective.
    """

    name: str
    index: Index
    scaled: Scaled
    instance: Array
    span: Span | None = None
    cost: Polynomials | None = None
    # For a word for graphs: each instance's own judge. The rows then only serve to lower it.
    graph_conditions: tuple[GraphCondition, ...] = ()
    # The global constraint that the rows spell out, if CP-SAT knows it. It is not saved.
    native: Native | None = None
    # The tasks of a `no_overlap` or a `cumulative`, whether it is written so or spelt out.
    tasks: Tasks | None = None
    # Routes that are spelt out, by this constraint and others together.
    implied_routes: tuple[Part, ...] = ()

    @property
    def routes(self) -> tuple[Part, ...]:
        """The arcs of each `routes` that is written here, or spelt out."""
        written = (each.part for each in self.graph_conditions if each.word == "routes")
        return (*written, *self.implied_routes)

    def faults(self, point: Array) -> list[Fault | None] | None:
        """By instance, if it is a word with a check of its own."""
        if self.graph_conditions:
            return [each.faults(point[:, None])[0] for each in self.graph_conditions]
        return self.tasks.faults(point) if self.tasks and not self.tasks.recognised else None

    def broken_instances(self, point: Array) -> Array:
        if (faults := self.faults(point)) is not None:
            return np.flatnonzero([fault is not None for fault in faults])
        return np.unique(self.instance[self.scaled.rows.broken_at(point[:, None])[:, 0]])

    def is_broken_at(self, points: Array) -> Array:
        """A flag for each column of variable values, whose helpers have their true values."""
        if self.graph_conditions:
            faults = (each.faults(points) for each in self.graph_conditions)
            return np.array([any(by_instance) for by_instance in zip(*faults)], bool)
        return np.asarray(self.scaled.rows.broken_at(points).any(axis=0))

    def natives(self, variables: Variables) -> list[Native]:
        """Global constraints that together say just what the rows do; or none."""
        if self.tasks:
            return [self.tasks] if self.tasks.suits_cp_sat(variables) else []
        found = [self.native] if self.native else [each.native for each in self.graph_conditions]
        natives = [each for each in found if each is not None]
        return natives if len(natives) == len(found) else []


@dataclass(frozen=True, eq=False)
class DataTable:
    """A `given`, or a `let` of data alone. Truth values are an array of bools."""

    name: str
    index: Index
    values: Numbers | Members | Sets | Array
    missing: Array | None = None
    # "date" or "clock time", if its numbers were written as those.
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Derived:
    """Another tool's variables that have no bits: each member of the index has a polynomial."""

    index: Index
    values: Polynomials


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `objective`, which is the user's, negated if `sense` is "maximize"."""

    name: str
    sense: str
    variables: Variables
    declared: tuple[NumberFamily | ChoiceFamily, ...]
    definitions: tuple[Definition, ...]
    objective: Polynomials
    constraints: tuple[Constraint, ...]
    warnings: tuple[str, ...] = ()
    # For reports: the text, and the edges of each graph, whose parts know the vertices.
    source: Source | None = None
    graphs: tuple[Tuples, ...] = ()
    # For answers: the data that the `let`s are worked out from.
    data: tuple[DataTable, ...] = ()
    # `derived` is for another tool's model. `inferred` says in words what the input left unsaid.
    derived: Derived | None = None
    inferred: tuple[str, ...] = ()
    # With `then`: the objectives that make up `objective`. The later ones add less than one step
    # of the first.
    ranks: tuple[Rank, ...] = ()
    fixed: tuple[Fixed, ...] = ()

    @property
    def whole_families(self) -> list[NumberFamily | ChoiceFamily]:
        """For answers: the families with all their entries, fixed or not."""
        names = {each.family.name for each in self.fixed}
        families = [each for each in self.declared if each.name not in names]
        for each in self.fixed:
            families.insert(each.position, each.family)
        return families

    def first_rank(self, objective: Fraction) -> Fraction:
        """The first objective, minimised, at a value of `objective`. A floor gives a floor."""
        if not self.ranks:
            return objective
        first = self.ranks[0]
        return objective - (objective - first.value.constant.item(0)) % first.step

    @property
    def hard(self) -> list[Constraint]:
        return [constraint for constraint in self.constraints if constraint.cost is None]

    @property
    def sign(self) -> int:
        return -1 if self.sense == "maximize" else 1

    @property
    def is_declared(self) -> Array:
        """By variable: whether it is the user's. All others are helpers."""
        flags = np.zeros(len(self.variables), bool)
        for family in self.declared:
            flags[family.variables] = True
        return flags

    @property
    def derived_names(self) -> list[Any]:
        return self.derived.index.keys() if self.derived else []

    def label(self, variable: int) -> str:
        """The entry that a declared variable, or an option, belongs to."""
        family = next(
            each for each in reversed(self.declared) if each.first <= variable and len(each.index)
        )
        entry = variable - family.first
        if isinstance(family, ChoiceFamily):
            entry = int(np.searchsorted(family.starts, entry, "right")) - 1
        return family.index.label(family.name, entry)

    def is_solution(self, point: Array) -> bool:
        """Whether each variable has a value of its domain, and each `require` holds. The helpers
        must have their true values."""
        if (((point < 0) | (point > self.variables.span)) & self.is_declared).any():
            return False
        for family in self.declared:
            if isinstance(family, ChoiceFamily) and len(family.index):
                if (np.add.reduceat(point[family.variables], family.starts[:-1]) != 1).any():
                    return False
        return not any(each.is_broken_at(point[:, None])[0] for each in self.hard)

    def validate(self) -> None:
        """Asserts what docs/architecture.md says that this form guarantees."""
        variables = self.variables
        variables.validate()
        variables.validate_polynomials(self.objective)
        assert len(self.objective) == 1
        is_known = np.append(self.is_declared, True)
        assert not (variables.choice != NO_CHOICE)[~is_known[:-1]].any(), "a helper is an option"
        for definition in self.definitions:
            outputs = definition.helpers
            for function in functions_among([definition]):
                assert is_known[function.inputs[0].factors].all(), "a helper reads a later one"
                outputs = function.outputs[0]
            assert not is_known[outputs].any(), "a variable is defined twice"
            is_known[outputs] = True
        assert is_known.all(), "a helper has no definition"
        for constraint in self.constraints:
            constraint.scaled.rows.validate(variables)
            assert len(constraint.instance) == len(constraint.scaled.rows)
            assert (np.diff(constraint.instance) >= 0).all(), "rows are not in order of instance"

    def complete(self, points: Array) -> Array:
        """Set every helper, in each column of variable values, from the declared variables."""
        for definition in self.definitions:
            definition.fill(points)
        return points
