"""The kinds of record in which version 2 stores a problem. docs/saved-models.md says what each
field means, and a test holds that page to these."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.index import Index
from qcomp.columns.members import Integers, Interval, Members, Symbols, Tuples
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.program.arithmetic_helpers import Division, ValueBits
from qcomp.program.definitions import Definition, Function, Maximum, Threshold
from qcomp.program.globals.conditions import WORDS, GraphCondition
from qcomp.program.globals.formulation import Auxiliaries
from qcomp.program.globals.parts import Part
from qcomp.program.globals.tasks import Tasks
from qcomp.program.program import (
    ChoiceFamily,
    Constraint,
    DataTable,
    Derived,
    Fixed,
    NumberFamily,
    Program,
    Rank,
)
from qcomp.program.rows import Rows, Scaled
from qcomp.program.variables import Variables
from qcomp.qubo_files.qpm.kinds import Kind
from qcomp.support.source import Source, Span

# A text, and where some characters in it start and end.
Place = tuple[Source, int, int] | None


def span_at(place: Place) -> Span | None:
    return None if place is None else Span(*place)


def place_of(span: Span | None) -> Place:
    return None if span is None else (span.source, span.start, span.end)


def _family(
    name: str,
    index: Index,
    first: int,
    kind: str,
    grid: tuple[Numbers, Numbers] | None,
    options: tuple[Array, Members] | None,
) -> NumberFamily | ChoiceFamily:
    if grid is not None:
        return NumberFamily(name, index, first, kind, *grid)
    if options is None:
        raise ValueError("a family has no values")
    return ChoiceFamily(name, index, first, *options)


def _parts_of_family(family: NumberFamily | ChoiceFamily) -> tuple[Any, ...]:
    common = family.name, family.index, family.first, family.kind
    if isinstance(family, NumberFamily):
        return *common, (family.low, family.step), None
    return *common, None, (family.starts, family.options)


def _helpers(
    operation: str,
    owner: str,
    operands: Polynomials,
    starts: Array,
    outputs: Array,
    constants: Array,
) -> Definition:
    firsts, others = np.split(outputs, [len(starts) - 1])
    match operation:
        case "threshold" | "witness":
            return Threshold(owner, outputs, Rows(operands, *constants), operation == "witness")
        case "maximum":
            return Maximum(owner, firsts, starts, operands, constants, others)
        case "division":
            return Division(owner, operands, constants, firsts, others)
        case "value bits":
            return ValueBits(owner, operands, constants, outputs)
        case "listed value bits":
            return ValueBits(
                owner, operands, constants[: len(starts)], outputs, constants[len(starts) :]
            )
    raise ValueError("a helper is of no known kind")


def _parts_of_helpers(function: Function) -> tuple[Any, ...]:
    match function:
        case Threshold(owner, _, test, is_witness):
            operation = "witness" if is_witness else "threshold"
            constants = np.array([test.lower, test.upper, test.least, test.most])
        case Maximum(owner):
            operation, constants = "maximum", function.least
        case Division(owner):
            operation, constants = "division", function.divisors
        case ValueBits(owner, listed=None):
            operation, constants = "value bits", function.starts
        case ValueBits(owner):
            operation, constants = "listed value bits", np.append(function.starts, function.levels)
    return operation, owner, *function.inputs, function.outputs[0], constants


def _graph_word(
    word: str,
    owner: str,
    vertices: Members,
    tails: Array,
    heads: Array,
    is_directed: bool,
    over_edges: bool,
    chosen: Polynomials,
    terminals: Array | None,
    witness: list[tuple[Array, str, Array, Array | None]],
    method: str,
) -> GraphCondition:
    if word not in WORDS:
        raise ValueError("a word for graphs is of no known kind")
    part = Part(vertices, tails, heads, is_directed, over_edges, chosen, terminals)
    return GraphCondition(owner, word, part, tuple(Auxiliaries(*each) for each in witness), method)


def _parts_of_graph_word(condition: GraphCondition) -> tuple[Any, ...]:
    part = condition.part
    graph = part.vertices, part.tails, part.heads, part.is_directed
    choice = part.over_edges, part.chosen, part.terminals
    witness = [(a.variables, a.source, a.at, a.against) for a in condition.auxiliaries]
    return condition.word, condition.owner, *graph, *choice, witness, condition.method


def _constraint(
    name: str,
    index: Index,
    rows: Rows,
    instance: Array,
    as_stated: tuple[Numbers, Numbers, Numbers],
    place: Place,
    cost: Polynomials | None,
    graph_words: tuple[GraphCondition, ...],
    tasks: Tasks | None,
    implied_routes: tuple[Part, ...],
) -> Constraint:
    stated = name, index, Scaled(rows, *as_stated), instance, span_at(place), cost
    return Constraint(*stated, graph_words, None, tasks, implied_routes)


def _parts_of_constraint(constraint: Constraint) -> tuple[Any, ...]:
    scaled = constraint.scaled
    return (
        constraint.name,
        constraint.index,
        scaled.rows,
        constraint.instance,
        (scaled.unit, scaled.stated_lower, scaled.stated_upper),
        place_of(constraint.span),
        constraint.cost,
        constraint.graph_conditions,
        constraint.tasks,
        constraint.implied_routes,
    )


def _problem(
    name: str,
    sense: str,
    variables: Variables,
    families: tuple[NumberFamily | ChoiceFamily, ...],
    helpers: tuple[Definition, ...],
    objective: Polynomials,
    constraints: tuple[Constraint, ...],
    warnings: tuple[str, ...],
    text: Source | None,
    graphs: tuple[Tuples, ...],
    data: tuple[DataTable, ...],
    derived: tuple[Index, Polynomials] | None,
    inferred: tuple[str, ...],
    ranks: tuple[Rank, ...],
    fixed: tuple[Fixed, ...],
) -> Program:
    model = name, sense, variables, families, helpers, objective, constraints
    results = derived and Derived(*derived)
    return Program(*model, warnings, text, graphs, data, results, inferred, ranks, fixed)


def _parts_of_problem(program: Program) -> tuple[Any, ...]:
    derived = program.derived and (program.derived.index, program.derived.values)
    model = program.variables, program.declared, program.definitions, program.objective
    rest = program.constraints, program.warnings, program.source, program.graphs, program.data
    last = derived, program.inferred, program.ranks, program.fixed
    return program.name, program.sense, *model, *rest, *last


KINDS = [
    Kind.of_class("numbers", Numbers, "numerators denominator approximate"),
    Kind.of_class("polynomials", Polynomials, "constant starts factors coefficients"),
    Kind.of_class("rows", Rows, "sums lower upper least most"),
    Kind.of_class("variables", Variables, "span choice"),
    Kind.of_class("range", Interval, "first size"),
    Kind.of_class("integers", Integers, "values"),
    Kind.of_class("symbols", Symbols, "values whole edges"),
    Kind.of_class("tuples", Tuples, "components unordered edges"),
    Kind.of_class("members", Members, "universe positions"),
    Kind.of_class("sets", Sets, "which starts items"),
    Kind.of_class("index", Index, "axes listed"),
    Kind.of_class("text", Source, "name text"),
    Kind.of_class("table", DataTable, "name index values missing unit"),
    Kind.of_class(
        "tasks", Tasks, "word segments names start duration use present capacity recognised"
    ),
    Kind.of_class("arcs", Part, "vertices tails heads is_directed over_edges chosen terminals"),
    Kind.of_class("rank", Rank, "sense value weight base step"),
    Kind.of_class("fixed", Fixed, "family span position entries places"),
    Kind.of_functions(_family, _parts_of_family, NumberFamily, ChoiceFamily),
    Kind.of_functions(_helpers, _parts_of_helpers, Threshold, Maximum, Division, ValueBits),
    Kind.of_functions(_graph_word, _parts_of_graph_word, GraphCondition),
    Kind.of_functions(_constraint, _parts_of_constraint, Constraint),
    Kind.of_functions(_problem, _parts_of_problem, Program),
]
