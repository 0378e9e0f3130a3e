"""Takes `require connected(...)` or its like, and yields its conditions and their rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcomp.builder.frame import Frame
from qcomp.builder.helpers import Helpers
from qcomp.builder.values import Cases, Value, as_cases, as_members, as_sets, is_data
from qcomp.columns.arrays import Array, distinct, first_true, owners_of
from qcomp.columns.index import describe_set
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.simple_graph import SimpleGraph
from qcomp.errors import Code, InfeasibleError, SpecError, located
from qcomp.grounding.bindings import expand
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.spelt_out.rounds import RouteFinder
from qcomp.language import syntax as ast
from qcomp.language.spec import Subject
from qcomp.program.globals.conditions import WORDS, GraphCondition
from qcomp.program.globals.formulation import Formulation
from qcomp.program.globals.parts import Part
from qcomp.program.globals.routes import Routes
from qcomp.program.program import Constraint
from qcomp.program.rows import Scaled, scale


def graph_conditions(
    call: ast.Call, frame: Frame, evaluator: Evaluator
) -> tuple[tuple[GraphCondition, ...], Array, Scaled]:
    """A condition for each instance; and the instance of each row, and the rows."""
    helpers, word = evaluator.algebra.helpers, call.target.name
    lowered = []
    for instance in range(frame.size):
        own = frame.take(np.array([instance]))
        part = (_network if word == "routes" else _part)(call, own, evaluator)
        rows = Formulation(helpers.new_variables)
        if len(part.chosen.coefficients):
            (Routes().lower_visits if word == "routes" else WORDS[word].lower)(part, rows)
        elif fault := WORDS[word].fault(part, part.chosen.constant.nonzero()):
            rows.why_impossible = fault.words
        if rows.why_impossible:
            where = f"[{own.describe(0)}]" if frame.indices else ""
            message = f"{helpers.owner}{where} can never hold"
            raise InfeasibleError(Code.NEVER_HOLDS, message, note=rows.why_impossible)
        lowered.append(_recorded(word, part, rows, helpers))
    return _joined(lowered)


def without_subtours(constraint: Constraint, finder: RouteFinder, helpers: Helpers) -> Constraint:
    """A `routes` first has only the rows of its visits. Once all constraints are known, this adds
    those against cycles, unless the times or loads at the stops rule them out already."""
    helpers.owner, lowered = constraint.name, []
    for condition in constraint.graph_conditions:
        helpers.definitions.remove(condition)
        part, rows = condition.part, Formulation(helpers.new_variables)
        if len(part.chosen.coefficients) and finder.has_no_subtour(part):
            Routes().lower_visits(part, rows)
            rows.sentences.append("Other constraints rule out each cycle that avoids the depot.")
        elif len(part.chosen.coefficients):
            Routes().lower(part, rows)
        lowered.append(_recorded("routes", part, rows, helpers))
    conditions, instance, scaled = _joined(lowered)
    return replace(constraint, graph_conditions=conditions, instance=instance, scaled=scaled)


def _recorded(
    word: str, part: Part, rows: Formulation, helpers: Helpers
) -> tuple[GraphCondition, Scaled]:
    auxiliaries, method = tuple(rows.auxiliaries), " ".join(rows.sentences)
    condition = GraphCondition(helpers.owner, word, part, auxiliaries, method)
    helpers.definitions.append(condition)
    sums = Polynomials.concat([each for each, _, _ in rows.rows])
    lower = Numbers.concat([each for _, each, _ in rows.rows])
    upper = Numbers.concat([each for _, _, each in rows.rows])
    scaled = scale(sums, helpers.variables, lower, upper)
    return condition, scaled.take(np.flatnonzero(scaled.rows.binds | scaled.rows.never))


def _joined(
    lowered: Sequence[tuple[GraphCondition, Scaled]],
) -> tuple[tuple[GraphCondition, ...], Array, Scaled]:
    blocks = [block for _, block in lowered]
    instances = owners_of(np.array([len(block.rows) for block in blocks], np.int64))
    return tuple(condition for condition, _ in lowered), instances, Scaled.concat(blocks)


def _network(call: ast.Call, frame: Frame, evaluator: Evaluator) -> Part:
    """For `routes`. A place counts even if no arc leads to it."""
    (family, depot), algebra = call.arguments, evaluator.algebra
    with located(family.span):
        keys, values = _entries(family, frame, evaluator)
        ends = keys.parts() if len(keys) else (keys, keys)
        if ends is None or len(ends) != 2 or (len(keys) and keys.are_edges().any()):
            message = (
                f"`routes` needs a family over ordered pairs, which `{family.span.brief}` is not"
            )
            note = "declare `var go[Stop, Stop]: binary`, or `var go[E]: binary` for a `digraph`"
            raise SpecError(Code.WRONG_KIND, message, note=note)
        chosen = algebra.simplified(algebra.condition(values))
        listed = Members.concat([*_places_behind(call, frame, evaluator), *ends])
    everyone = Sets.collect(1, np.zeros(len(listed), np.int64), listed)
    places = everyone.flat()[1]
    with located(depot.span):
        home = as_members(evaluator.evaluate(depot, frame))
        if (at := everyone.rank_of(home))[0] < 0:
            known = describe_set(everyone.as_universe(), home.item(0))
            message = f"the depot {show_member(home.item(0))} is not in the set of places{known}"
            raise SpecError(Code.OUTSIDE_SET, message)
    arcs = np.flatnonzero((chosen.counts > 0) | chosen.constant.nonzero())
    tails, heads = (everyone.take(0 * arcs).rank_of(each.take(arcs)) for each in ends)
    return Part(places, tails, heads, True, True, _whole(chosen.take(arcs)), at)


def _places_behind(call: ast.Call, frame: Frame, evaluator: Evaluator) -> list[Members]:
    """The sets that the family's pairs were drawn from, before any filter."""
    family, spec = call.arguments[0], evaluator.spec
    sources: list[ast.Node] = []
    if isinstance(family, ast.Generator):
        sources = [each.source for each in family.bindings]
    elif isinstance(family, ast.Subscript):
        sources = list(family.arguments)
    elif isinstance(family, ast.Name):
        sources = [each.source for each in spec.declarators[family.name].axes]
    graph = spec.graph_words[call].graph
    places = []
    while sources:
        source = sources.pop(0)
        given = spec.givens.get(source.name) if isinstance(source, ast.Name) else None
        if given and isinstance(pairs := given[1].type.members, ast.Listing):
            sources += pairs.items
        elif graph and isinstance(source, ast.Name) and source.name == "E":
            places.append(evaluator.graphs[graph].graph.vertices.everyone)
        elif not (source.names - frame.indices.keys()) & spec.index_names:
            if isinstance(sets := evaluator.evaluate(source, frame), Sets):
                members = sets.flat()[1]
                is_of_pairs = len(members) and members.parts() and not places and not sources
                places += (members.parts() or ()) if is_of_pairs else [members]
    return places


def _part(call: ast.Call, frame: Frame, evaluator: Evaluator) -> Part:
    subject, family = evaluator.spec.graph_words[call], call.arguments[0]
    algebra = evaluator.algebra
    with located(family.span):
        keys, values = _entries(family, frame, evaluator)
        if subject.graph is None:
            return _of_successors(keys, as_cases(evaluator.tabulator.cases(values)), evaluator)
        chosen = algebra.simplified(algebra.condition(values))
        part = _of_graph(evaluator.graphs[subject.graph].graph, subject, keys, chosen)
    for node in call.arguments[1:]:
        with located(node.span):
            members = as_sets(evaluator.evaluate(node, frame)).flat()[1]
            part = replace(
                part, terminals=evaluator.graphs[subject.graph].positions(members, frame)
            )
    return part


def _entries(family: ast.Node, frame: Frame, evaluator: Evaluator) -> tuple[Members, Value]:
    """The members that a family, a slice of one or a generator is over, and its value at each."""
    columns: Sequence[Members]
    if isinstance(family, ast.Generator):
        inner = expand(family.bindings, frame, evaluator)
        columns, values = inner.members, evaluator.evaluate(family.element, inner.frame)
    elif isinstance(family, ast.Subscript):
        cells = frame
        for node in family.arguments:
            if isinstance(sets := evaluator.evaluate(node, cells), Sets):
                rows, members = sets.expand()
                cells = cells.take(rows)
                cells = replace(cells, assumed={**cells.assumed, node: members})
        if family.target.name in evaluator.tables and cells.size:
            arguments = [evaluator.evaluate(each, cells) for each in family.arguments]
            if all(map(is_data, arguments)):
                is_left_out = evaluator.tables[family.target.name].leaves_out(arguments)
                cells = cells.take(np.flatnonzero(~is_left_out))
        columns, values = list(cells.assumed.values()), evaluator.evaluate(family, cells)
    else:
        assert isinstance(family, ast.Name), "the checker lets nothing else through"
        table = evaluator.tables[family.name]
        if (absent := None if table.missing is None else first_true(table.missing)) is not None:
            raise table.lacking(absent, None)
        columns, values = table.index.columns(), table.values
    return columns[0] if len(columns) == 1 else Members.of_parts(columns), values


def _of_graph(graph: SimpleGraph, subject: Subject, keys: Members, values: Polynomials) -> Part:
    """What the family has no entry for is not chosen."""
    universe = graph.edges if subject.over_edges else graph.vertices
    places = universe.find(keys) if len(keys) else np.zeros(0, np.int64)
    noun = "an edge" if subject.over_edges else "a vertex"
    _refuse(places < 0, keys, f"is not {noun} of `{graph.name}`")
    _refuse(np.bincount(places)[places] > 1, keys, "has two entries, one for each way round")
    chosen = values.sum_into(places, len(universe))
    is_open = (chosen.counts > 0) | chosen.constant.nonzero()
    edges = np.flatnonzero(
        is_open if subject.over_edges else is_open[graph.tails] & is_open[graph.heads]
    )
    return Part(
        graph.vertices.everyone,
        graph.tails[edges],
        graph.heads[edges],
        not graph.edges.unordered,
        subject.over_edges,
        _whole(chosen.take(edges) if subject.over_edges else chosen),
    )


def _of_successors(keys: Members, cases: Cases, evaluator: Evaluator) -> Part:
    """The digraph with an arc to each successor that a member can have."""
    members = Sets.of_segments(np.array([0, len(keys)]), keys)
    options = as_members(cases.values)
    heads = members.take(np.zeros(len(options), np.int64)).rank_of(options)
    _refuse(heads < 0, options, "can be a successor, but has none itself")
    first, arc = distinct(cases.owners * len(keys) + heads)
    ones = Numbers.full(len(options), 1)
    applies = Cases(np.arange(len(options) + 1), cases.factors, ones).weighted(ones)
    chosen = evaluator.algebra.simplified(applies.sum_into(arc, len(first)))
    return Part(keys, cases.owners[first], heads[first], True, True, _whole(chosen))


def _whole(bits: Polynomials) -> Polynomials:
    return replace(bits, constant=bits.constant.floor(), coefficients=bits.coefficients.floor())


def _refuse(faulty: Array, members: Members, fault: str) -> None:
    if (row := first_true(faulty)) is not None:
        raise SpecError(Code.OUTSIDE_SET, f"{show_member(members.item(row))} {fault}")
