"""Runs the statements in order, and collects the `Program`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from qcomp.builder.division import ParityFrom
from qcomp.builder.enforcement import Enforcement
from qcomp.builder.frame import Frame
from qcomp.builder.globals.base import Built
from qcomp.builder.style import Style
from qcomp.builder.values import Value
from qcomp.columns.arrays import Array
from qcomp.columns.index import Index
from qcomp.data.answers.values import GivenValues
from qcomp.data.moments import MEANINGS
from qcomp.data.simple_graph import SimpleGraph
from qcomp.data.supply import Supply
from qcomp.errors import Code, QcompError, located, raise_together
from qcomp.grounding.bindings import declared_index, expand
from qcomp.grounding.domains import declare, declare_rest, family_of
from qcomp.grounding.empty_sets import empty_set_in
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.givens import Givens
from qcomp.grounding.graph_conditions import graph_conditions, without_subtours
from qcomp.grounding.graphs import GraphNames
from qcomp.grounding.lets import kept_data, let_table
from qcomp.grounding.objective import Objective
from qcomp.grounding.ranks import ranked
from qcomp.grounding.soft_limits import measurable
from qcomp.grounding.spelt_out.disjunctions import disjunctive_tasks
from qcomp.grounding.spelt_out.rounds import RouteFinder
from qcomp.grounding.spelt_out.time_steps import time_indexed_tasks
from qcomp.grounding.tables import Table
from qcomp.grounding.unread import GRAPH_NAMES, unread_warnings
from qcomp.grounding.usage import restyled_variables
from qcomp.language import syntax as ast
from qcomp.language.spec import Spec
from qcomp.program.contradictions import first_impossible
from qcomp.program.globals.conditions import GraphCondition
from qcomp.program.program import ChoiceFamily, Constraint, Fixed, NumberFamily, Program, Rank

_ERRORS_OF_A_ZERO = (Code.NEVER_HOLDS, Code.UNDEFINED_VALUE, Code.OUTSIDE_SET)


class Instance:
    """A checked text with its data. Each `given` is read once, however often it is grounded."""

    def __init__(self, spec: Spec, data: Any, fix: Any = None) -> None:
        self.spec, self.supply = spec, Supply(spec, data)
        self.fix = None if fix is None else GivenValues.for_spec(fix, spec)
        # By name: the value of each `given` that has been read, and the warnings from reading it.
        self.givens: dict[str, tuple[Table | GraphNames, list[str]]] = {}

    def program(self, style: Style) -> Program:
        grounder = _Grounder(self, style)
        for statement in self.spec.statements:
            grounder.run(statement)
        raise_together(grounder.errors or grounder.absent_entries())
        program = grounder.program()
        grounder.check_gaps(program)
        return program


class _Grounder:
    def __init__(self, instance: Instance, style: Style) -> None:
        self.errors: list[QcompError] = []
        self._spec = spec = instance.spec
        self._supply = supply = instance.supply
        self._read = instance.givens
        self._evaluator = Evaluator(spec)
        self._algebra = self._evaluator.algebra
        self._warnings = self._evaluator.warnings
        self._givens = Givens(self._evaluator, supply)
        self._failed: set[str] = set()
        self._declared: list[NumberFamily | ChoiceFamily] = []
        self._constraints: list[Constraint] = []
        self._objective = Objective(self._evaluator)
        self._aims: list[tuple[ast.Objective, Objective]] = []
        self._fix, self._fixed, self._families = instance.fix, list[Fixed](), 0
        self._required = spec.names_behind(each for each in spec.constraint_names if not each.price)
        self._algebra.helpers.style = style
        self._restyled = restyled_variables(spec, style)

    def program(self) -> Program:
        helpers, constraints = self._algebra.helpers, self._with_routes()
        ranks: tuple[Rank, ...] = ()
        objective = self._objective.total(helpers.variables)
        if len(self._aims) > 1:
            aims = [(statement, each.total(helpers.variables)) for statement, each in self._aims]
            ranks, objective = ranked(aims, helpers.variables)
        unread = self._supply.spare.warnings() + unread_warnings(self._spec, self._supply)
        units = self._supply.units
        return Program(
            self._spec.name,
            self._aims[0][0].sense if self._aims else "minimize",
            helpers.variables,
            tuple(self._declared),
            tuple(helpers.definitions),
            objective,
            constraints,
            tuple(dict.fromkeys(self._warnings + unread)),
            self._spec.source,
            tuple(names.graph.edges for names in self._evaluator.graphs.values()),
            data=kept_data(self._evaluator, units),
            inferred=tuple(
                f"`{name}`: {unit}s read as {MEANINGS[unit]}" for name, unit in units.items()
            ),
            ranks=ranks,
            fixed=tuple(self._fixed),
        )

    def check_gaps(self, program: Program) -> None:
        if not (gaps := self._evaluator.tabulator.gaps.found):
            return
        from qcomp.grounding.reachable import refuse_if_reached

        owners = {each.owner for each in gaps}
        unsafe = owners | {
            name
            for each, name in self._spec.constraint_names.items()
            if owners & self._spec.names_behind([each.condition])
        }
        rules = [each for each in program.hard if each.name not in unsafe]
        refuse_if_reached(gaps, program, rules, self._algebra)

    def _with_routes(self) -> tuple[Constraint, ...]:
        """What is known of routes depends on all the constraints together."""
        finder = RouteFinder(self._constraints, self._declared, self._algebra.variables)
        by_name = {each.name: each for each in self._constraints}
        if written := [each for each in self._constraints if each.routes]:
            for each in written:
                by_name[each.name] = whole = without_subtours(each, finder, self._algebra.helpers)
                if found := first_impossible(whole, self._algebra.variables):
                    label = each.index.label(each.name, found.instance)
                    with located(each.span):
                        raise found.contradiction(label, "a cycle of its arcs avoids the depot")
        for name, part in () if written else finder.spelt_out():
            by_name[name] = replace(by_name[name], implied_routes=(*by_name[name].routes, part))
        return tuple(by_name.values())

    def run(self, statement: ast.Node) -> None:
        self._algebra.fewest_spins, self._algebra.fewest_xors = self._parity_from(statement)
        if isinstance(statement, ast.Given | ast.Var | ast.Let):
            others = [part for part in statement.children() if not isinstance(part, ast.Declarator)]
            for declarator in statement.children():
                if isinstance(declarator, ast.Declarator):
                    step = partial(self._declare, declarator, statement)
                    if not self._attempt(step, declarator, [*declarator.axes, *others]):
                        self._failed.add(declarator.name.name)
        elif isinstance(statement, ast.Objective):
            self._attempt(partial(self._aim, statement), statement.value, [statement])
        elif isinstance(statement, ast.Constraint):
            self._attempt(partial(self._constraint, statement), statement.condition, [statement])

    def _parity_from(self, statement: ast.Node) -> tuple[int, int]:
        if self._algebra.helpers.style.keeps_degree:
            return ParityFrom.ANY_DEGREE
        if self._algebra.helpers.style.is_optimised:
            return ParityFrom.OPTIMISED
        is_row = isinstance(statement, ast.Constraint) and not statement.price
        is_row |= isinstance(statement, ast.Let) and statement.declared.name.name in self._required
        return ParityFrom.PLAIN_ROW if is_row else ParityFrom.PLAIN

    def _attempt(self, step: Callable[[], None], place: ast.Node, uses: list[ast.Node]) -> bool:
        """Record an error and go on. What uses a failed name is skipped: it would only echo."""
        if self._failed and any(self._uses_failed(node) for node in uses):
            return False
        try:
            with located(place.span):
                step()
        except QcompError as error:
            if error.code == Code.NO_SCALE:
                error.message = f"{self._algebra.helpers.owner}: {error.message}"
            lacking = self._lacking(uses) if error.code in _ERRORS_OF_A_ZERO else []
            self.errors.append(lacking[0] if lacking else error)
            return False
        return True

    def absent_entries(self) -> list[QcompError]:
        """The missing entries that a feasible solution might read. A constraint that reads one
        proves nothing."""
        if not self._evaluator.absences:
            return []
        statements = {name: each for each, name in self._spec.constraint_names.items()}
        rows = [
            each.scaled.rows
            for each in self._constraints
            if each.cost is None and not self._lacking([statements[each.name].condition])
        ]
        found = (
            each.error_unless(rows, self._algebra.variables) for each in self._evaluator.absences
        )
        return [error for error in found if error]

    def _lacking(self, uses: list[ast.Node]) -> list[QcompError]:
        """The errors of the missing entries that these may have read as 0."""
        names = self._spec.names_behind(uses)
        read = (each for each in self._evaluator.absences if each.table.name in names)
        return [error for each in read if (error := each.error_unless([], self._algebra.variables))]

    def _uses_failed(self, node: ast.Node) -> bool:
        if node.names & self._failed:
            return True
        if node.names & GRAPH_NAMES and self._failed.intersection(self._spec.graphs):
            return True
        return any(
            family in self._failed and node.span.start <= use.span.start < node.span.end
            for use, family in self._spec.bare_sets.items()
        )

    def _declare(
        self, declarator: ast.Declarator, statement: ast.Given | ast.Var | ast.Let
    ) -> None:
        name, evaluator = declarator.name.name, self._evaluator
        self._algebra.helpers.owner = name
        if isinstance(statement, ast.Given):
            self._declare_given(declarator, statement)
            return
        if isinstance(statement, ast.Let):
            evaluator.tables[name] = let_table(statement, evaluator)
            return
        index, frame = declared_index(declarator, evaluator)
        with located(statement.domain.span):
            family, span = family_of(
                name, index, statement.domain, frame, evaluator, name in self._restyled
            )
            value = self._declare_variables(family, span)
        evaluator.tables[name] = Table(name, index, value, declarator.axis_names)

    def _declare_variables(self, family: NumberFamily | ChoiceFamily, span: Array) -> Value:
        position, self._families = self._families, self._families + 1
        if self._fix and len((given := self._fix.places(family, span))[0]):
            self._fixed.append(Fixed(family, span, position, *given))
            rest, value = declare_rest(self._fixed[-1], self._algebra.helpers)
            self._declared += filter(None, [rest])
            return value
        self._declared.append(family)
        return declare(family, span, self._algebra.helpers)

    def _declare_given(self, declarator: ast.Declarator, given: ast.Given) -> None:
        name, first_warning = declarator.name.name, len(self._warnings)
        if name in self._read:
            value, warnings = self._read[name]
            self._warnings += warnings
        elif name in self._spec.graphs:
            graph = SimpleGraph.of(name, self._supply.graph(name), given.type.kind == "digraph")
            self._warnings += graph.warnings
            value = GraphNames(graph)
        else:
            value = self._givens.table(declarator, given)
        self._read[name] = value, self._warnings[first_warning:]
        if isinstance(value, GraphNames):
            self._evaluator.graphs[name] = value
        else:
            self._evaluator.tables[name] = value

    def _aim(self, statement: ast.Objective) -> None:
        self._algebra.helpers.owner = "objective"
        objective = Objective(self._evaluator) if statement.is_next else self._objective
        self._aims.append((statement, objective))
        objective.add(statement.value, -1 if statement.sense == "maximize" else 1)

    def _constraint(self, statement: ast.Constraint) -> None:
        evaluator, algebra = self._evaluator, self._algebra
        algebra.helpers.owner = name = self._spec.constraint_names[statement]
        instances = expand(statement.bindings, Frame(), evaluator)
        frame, cost = instances.frame, None
        index, node = Index.of_columns(instances.members), statement.condition
        words: tuple[GraphCondition, ...] = ()
        native = tasks = None
        if isinstance(node, ast.Call) and node in self._spec.graph_words:
            words, instance, scaled = graph_conditions(node, frame, evaluator)
        else:
            evaluate = partial(measurable, evaluator) if statement.per_unit else evaluator.condition
            is_whole = not statement.per_unit and node not in self._spec.splits
            built = evaluator.global_constraint(node, frame) if is_whole else None
            condition, native, tasks = built or Built(evaluate(node, frame))
            if not (statement.price or built):
                tasks = disjunctive_tasks(condition, self._declared, algebra)
                tasks = tasks or time_indexed_tasks(statement, evaluator)
            if statement.price:
                miss = algebra.miss(condition) if statement.per_unit else condition.negated()
                cost = algebra.polynomial(
                    algebra.multiply(miss, evaluator.evaluate(statement.price, frame))
                )
                self._objective.add_terms(cost.sum_by(np.array([0, frame.size])))
            instance, scaled = Enforcement(algebra.helpers, algebra.indicators).rows(condition)
        constraint = Constraint(
            name, index, scaled, instance, statement.span, cost, words, native, tasks
        )
        if cost is None and (found := first_impossible(constraint, algebra.variables)):
            where = f"[{frame.describe(found.instance)}]" if frame.indices else ""
            own = frame.take(np.array([found.instance]))
            error = found.contradiction(name + where, empty_set_in(node, own, evaluator))
            if any(each.family.name in self._spec.names_behind([node]) for each in self._fixed):
                error.message += " with the values that are fixed"
            raise error
        self._constraints.append(constraint)
