"""The kinds of record in which version 2 stores what compiling made of a problem.
docs/saved-models.md says what each field means, and a test holds that page to these."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.certificates import records as of_presolve
from qcomp.certificates.reformulation import records as of_reformulation
from qcomp.chips.placement import Placement
from qcomp.chips.topologies import Topology, chip_graph, family_of
from qcomp.columns.arrays import Array
from qcomp.columns.index import Index
from qcomp.columns.ladder import Ladders
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.codebook import Block, Codebook, Family
from qcomp.lowering.encodings.code import Encoding
from qcomp.lowering.encodings.domain_wall import DomainWall, DomainWallChoice, StandIns
from qcomp.lowering.encodings.one_hot import OneHot, OneHotChoice
from qcomp.lowering.encodings.prefix import PrefixChoice
from qcomp.lowering.encodings.weighted import WeightedSum
from qcomp.lowering.energy import Completion, Gates
from qcomp.lowering.higher_terms import HigherTerms
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.lowering.products import AllSet
from qcomp.lowering.shape import Profile, Shape
from qcomp.lowering.slack import Slack
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.model import Model, PolynomialModel
from qcomp.program.definitions import Definition
from qcomp.program.flat import Evidence, FlatProgram, Role, RowFamily
from qcomp.program.program import Program
from qcomp.program.proof import ProofStep
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables
from qcomp.qubo_files.qpm.kinds import Kind, values_of
from qcomp.qubo_files.qpm.problem_kinds import Place, place_of, span_at

# A sum of weighted bits has no name, but its cap.
ENCODINGS: dict[str, Encoding] = {
    "one hot": OneHot(),
    "one hot choice": OneHotChoice(),
    "wall": DomainWall(),
    "wall choice": DomainWallChoice(),
    "wall variables": StandIns(),
    "prefix choice": PrefixChoice(),
}
# The checker's records. Each is stored as its fields, in their order.
REASONS: dict[str, type] = {
    "consequence": of_presolve.Consequence,
    "implied bounds": of_presolve.ImpliedBounds,
    "implied bound": of_presolve.ImpliedBound,
    "free moves": of_presolve.FreeMoves,
    "swaps": of_presolve.Swaps,
    "move": of_presolve.Move,
    "interchangeable options": of_presolve.InterchangeableOptions,
    "rotation": of_presolve.Rotation,
    "fewest used": of_presolve.FewestUsed,
    "cost bounds": of_presolve.CostBounds,
    "probe": of_presolve.Probe,
    "window": of_presolve.Window,
    "joined": of_reformulation.Joined,
    "joint": of_reformulation.Joint,
    "by option": of_reformulation.ByOption,
    "implied pairs": of_reformulation.ImpliedRows,
    "forked": of_reformulation.Forked,
    "fork": of_reformulation.Fork,
    "substitution": of_reformulation.Substitution,
    "walls": of_reformulation.Walls,
    "axis": of_reformulation.Axis,
    "guard": of_reformulation.Guard,
}
_NAMES_OF_REASONS = {record: name for name, record in REASONS.items()}


def _reason(rule: str, arguments: list[Any]) -> Any:
    return REASONS[rule](*arguments)


def _parts_of_reason(reason: Any) -> tuple[Any, ...]:
    return _NAMES_OF_REASONS[type(reason)], list(values_of(reason))


def _system(
    variables: Variables,
    base: Array,
    is_helper: Array,
    objective: Polynomials,
    rows: Rows,
    row_origins: tuple[Array, Array, Array],
    groups: list[tuple[str, str, Index | None, Place, bool]],
    solution: tuple[Array, float, float, Array | None] | None,
    window: tuple[Array, Array, tuple[of_presolve.Window, ...]] | None,
    reductions: tuple[tuple[str, int, int], ...],
    soft_costs: tuple[Polynomials, ...],
) -> FlatProgram:
    families = tuple(
        RowFamily(name, Role(role), index, span_at(place), is_paired)
        for name, role, index, place, is_paired in groups
    )
    evidence = solution and Evidence(*solution, window and window[:2], window[2] if window else ())
    system = variables, base, is_helper, objective, rows
    return FlatProgram(*system, *row_origins, families, evidence, reductions, soft_costs)


def _parts_of_system(flat: FlatProgram) -> tuple[Any, ...]:
    known = flat.evidence
    return (
        flat.variables,
        flat.base,
        flat.is_helper,
        flat.objective,
        flat.rows,
        (flat.family, flat.instance, flat.origin),
        [(f.name, f.role.value, f.index, place_of(f.span), f.is_paired) for f in flat.families],
        known and (known.point, known.known, known.floor, known.multipliers),
        known and known.window and (*known.window, known.window_proofs),
        flat.reductions,
        flat.soft_costs,
    )


def _block(
    family: Family | None,
    entries: Array,
    encoding: str | int,
    variables: Array,
    span: Array,
    first_bit: int,
    counts: Array,
    validity: Rows | None,
) -> Block:
    code = ENCODINGS[encoding] if isinstance(encoding, str) else WeightedSum(encoding)
    return Block(family, entries, code, variables, span, first_bit, counts, validity)


def _parts_of_block(block: Block) -> tuple[Any, ...]:
    code = block.encoding
    names = (name for name, each in ENCODINGS.items() if each == code)
    encoding = code.cap if isinstance(code, WeightedSum) else next(names)
    bits = block.first_bit, block.counts, block.validity
    return block.family, block.entries, encoding, block.variables, block.span, *bits


def _products(bits: Array, factors: Polynomials) -> AllSet:
    return AllSet(bits, factors)


def _parts_of_products(products: AllSet | Gates) -> tuple[Any, ...]:
    if isinstance(products, AllSet):
        return products.output, products.counts
    pairs = np.column_stack([products.left, products.right]).ravel()
    return products.output, Polynomials.of_terms(np.arange(0, len(pairs) + 1, 2), pairs)


def _slack(
    first_bit: int,
    distance: Polynomials,
    direction: Array,
    span: Array,
    cap: Array | int,
    step: Array | int,
) -> Slack:
    return Slack(distance, direction, Ladders(span, cap, step), first_bit)


def _parts_of_slack(slack: Slack) -> tuple[Any, ...]:
    rungs = slack.ladders.span, slack.ladders.cap, slack.ladders.step
    return slack.first_bit, slack.distance, slack.direction, *rungs


def _lowering(
    presolved: FlatProgram,
    lowered: FlatProgram,
    values: Polynomials | None,
    helpers: tuple[Definition, ...],
    walls: tuple[Array, Array],
    defined: Array,
    blocks: tuple[Block, ...],
    forms: Polynomials,
    sizes: tuple[int, int, int],
    slack_bits: tuple[int, Array, Array],
    fills: tuple[Completion, ...],
    lenient: Array,
) -> Layout:
    problem = Reformulated(presolved, lowered, values, helpers, *walls, defined)
    codebook = Codebook(blocks, forms, *sizes[:2])
    return Layout(problem, codebook, sizes[2], *slack_bits, fills, lenient)


def _parts_of_lowering(layout: Layout) -> tuple[Any, ...]:
    problem, codebook = layout.problem, layout.codebook
    return (
        problem.source,
        problem.flat,
        problem.values,
        problem.definitions,
        (problem.wall_bits, problem.wall_owners),
        problem.defined,
        codebook.blocks,
        codebook.forms,
        (codebook.declared_bits, codebook.size, layout.size),
        (layout.first_slack, layout.slack_rows, layout.slack_counts),
        layout.completions,
        layout.lenient_options,
    )


def _compilation(
    problem: Program,
    options: Options,
    lowering: Layout,
    tolerance: float | None,
    proof: tuple[ProofStep, ...] | None,
) -> Compiled:
    return Compiled(problem, lowering, options, tolerance, proof=proof, is_from_a_file=True)


def _parts_of_compilation(compiled: Compiled) -> tuple[Any, ...]:
    return compiled.program, compiled.options, compiled.layout, compiled.tolerance, compiled.proof


def _model(
    matrix: sparse.csr_array,
    offset: float,
    sense: str,
    exact: bool,
    name: str,
    warnings: tuple[str, ...],
    weights: Mapping[str, tuple[Array, float, str]],
    labels: tuple[str, ...] | None,
    compilation: Compiled | None,
    higher_terms: tuple[Array, Array] | None,
    placement: Placement | None,
    tuning: tuple[tuple[str, str], ...],
) -> Model:
    penalties = {name: Penalty(*each) for name, each in weights.items()}
    facts = sense, exact, name, warnings, penalties, labels, compilation
    if higher_terms is None:
        return Model(matrix, offset, *facts, None, placement, tuning)
    return PolynomialModel(matrix, offset, *facts, HigherTerms(*higher_terms), placement, tuning)


def _parts_of_model(model: Model) -> tuple[Any, ...]:
    weights = {name: (p.weights, p.bound, p.argument) for name, p in model.penalties.items()}
    facts = model.sense, model.exact, model.name, model.warnings
    higher = model._higher_terms and (model._higher_terms.factors, model._higher_terms.values)
    machine = higher, model._placement, model._tuning
    return model._quadratic, model.offset, *facts, weights, model._labels, model._compiled, *machine


def _placement(
    chip: str,
    family: Mapping[str, Any] | None,
    qubits: list[Any],
    couplers: Array,
    ranges: Mapping[str, list[float]],
    chains: list[list[Any]],
    chain_factor: float,
) -> Placement:
    pairs = [(qubits[first], qubits[second]) for first, second in couplers.tolist()]
    return Placement(
        Topology(chip, chip_graph(qubits, pairs, family), ranges), chains, chain_factor
    )


def _parts_of_placement(placement: Placement) -> tuple[Any, ...]:
    chip, graph = placement.topology, placement.topology.graph
    place = {qubit: at for at, qubit in enumerate(graph)}
    couplers = np.array([(place[u], place[v]) for u, v in graph.edges], np.int64).reshape(-1, 2)
    chains = [list(chain) for chain in placement.chains]
    return (
        chip.name,
        family_of(graph),
        list(graph),
        couplers,
        chip.ranges,
        chains,
        placement.chain_factor,
    )


KINDS = [
    Kind.of_functions(_system, _parts_of_system, FlatProgram),
    Kind.of_functions(_reason, _parts_of_reason, *REASONS.values()),
    Kind.of_class(
        "step", ProofStep, "reason variables base objective rows sources replaced forms picks"
    ),
    Kind.of_functions(_block, _parts_of_block, Block),
    Kind.of_functions(_products, _parts_of_products, AllSet, Gates),
    Kind.of_functions(_slack, _parts_of_slack, Slack),
    Kind.of_functions(_lowering, _parts_of_lowering, Layout),
    Kind.of_functions(_compilation, _parts_of_compilation, Compiled),
    Kind.of_class("options", Options, "level penalty encoding favour target shape profile"),
    Kind.of_class(
        "shape",
        Shape,
        "keeps_degree choice_encoding widest_square largest_step margin scale largest_entries",
    ),
    Kind.of_class("profile", Profile, "factors multipliers is_unbalanced"),
    Kind.of_functions(_placement, _parts_of_placement, Placement),
    Kind.of_functions(_model, _parts_of_model, Model, PolynomialModel),
]
