"""Version 1 of the format, which is read and no longer written. It is frozen.

It stored the compiler's classes of that time, by their names and fields. When one of today's
classes changes, its place in the table goes to a function that takes the old fields.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qcomp.certificates.records import Window
from qcomp.columns.arrays import mask_of
from qcomp.columns.index import Index
from qcomp.columns.ladder import Ladders
from qcomp.columns.members import Integers, Interval, Members, Symbols, Tuples
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.lowering.codebook import Block, Codebook
from qcomp.lowering.encodings.domain_wall import DomainWall, DomainWallChoice, StandIns
from qcomp.lowering.encodings.one_hot import OneHot, OneHotChoice
from qcomp.lowering.encodings.prefix import PrefixChoice
from qcomp.lowering.encodings.weighted import WeightedSum
from qcomp.lowering.energy import Gates
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.lowering.products import AllSet
from qcomp.lowering.slack import Slack
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.model import Model
from qcomp.program.arithmetic_helpers import Division, ValueBits
from qcomp.program.definitions import Maximum, Threshold
from qcomp.program.flat import Evidence, FlatProgram, Role, RowFamily
from qcomp.program.globals.conditions import GraphCondition
from qcomp.program.globals.formulation import Auxiliaries
from qcomp.program.globals.parts import Part
from qcomp.program.program import (
    ChoiceFamily,
    Constraint,
    DataTable,
    Derived,
    NumberFamily,
    Program,
)
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows, Scaled
from qcomp.program.variables import Variables
from qcomp.qubo_files.qpm.kinds import Kind
from qcomp.support.source import Source, Span


def _compiled(
    program: Program, layout: Layout, options: Options, tolerance: float | None
) -> Compiled:
    return Compiled(program, layout, options, tolerance, is_from_a_file=True)


_RECORDS: dict[str, tuple[Callable[..., Any], str]] = {
    "AllSet": (AllSet, "output counts"),
    "Auxiliaries": (Auxiliaries, "variables source at against"),
    "Block": (Block, "family entries encoding variables span first_bit counts validity"),
    "ChoiceFamily": (ChoiceFamily, "name index first starts options kind"),
    "Codebook": (Codebook, "blocks forms declared_bits size"),
    "Compiled": (_compiled, "program layout options tolerance"),
    "Constraint": (Constraint, "name index scaled instance span cost graph_conditions"),
    "DataTable": (DataTable, "name index values missing"),
    "Derived": (Derived, "index values"),
    "Division": (Division, "owner dividends divisors quotients remainders"),
    "DomainWall": (DomainWall, ""),
    "DomainWallChoice": (DomainWallChoice, ""),
    "Evidence": (Evidence, "point known floor multipliers window window_proofs"),
    "FlatProgram": (
        FlatProgram,
        "variables base is_helper objective rows family "
        "instance origin families evidence reductions soft_costs",
    ),
    "Gates": (Gates, "output left right"),
    "GraphCondition": (GraphCondition, "owner word part auxiliaries method"),
    "Index": (Index, "axes listed"),
    "Integers": (Integers, "values"),
    "Interval": (Interval, "first size"),
    "Ladders": (Ladders, "span cap step"),
    "Layout": (
        Layout,
        "problem codebook size first_slack slack_rows slack_counts completions lenient_options",
    ),
    "Maximum": (Maximum, "owner helpers starts operands least selectors"),
    "Members": (Members, "universe positions"),
    "Model": (Model, "matrix offset sense exact name warnings _penalties _labels _compiled"),
    "NumberFamily": (NumberFamily, "name index first kind low step"),
    "Numbers": (Numbers, "_top denominator approximate"),
    "OneHot": (OneHot, ""),
    "OneHotChoice": (OneHotChoice, ""),
    "Options": (Options, "level penalty encoding favour"),
    "Part": (Part, "vertices tails heads is_directed over_edges chosen terminals"),
    "Penalty": (Penalty, "weights bound argument"),
    "Polynomials": (Polynomials, "constant starts factors coefficients"),
    "PrefixChoice": (PrefixChoice, ""),
    "Program": (
        Program,
        "name sense variables declared definitions objective "
        "constraints warnings source graphs data derived inferred",
    ),
    "Reformulated": (Reformulated, "source flat values definitions wall_bits wall_owners defined"),
    "RowFamily": (RowFamily, "name role index span is_paired"),
    "Rows": (Rows, "sums lower upper least most"),
    "Scaled": (Scaled, "rows unit stated_lower stated_upper"),
    "Sets": (Sets, "which starts items"),
    "Slack": (Slack, "distance direction ladders first_bit"),
    "Source": (Source, "name text"),
    "Span": (Span, "source start end"),
    "Symbols": (Symbols, "values whole edges"),
    "Threshold": (Threshold, "owner helpers test witness"),
    "Tuples": (Tuples, "components unordered edges"),
    "ValueBits": (ValueBits, "owner subjects starts helpers"),
    "Variables": (Variables, "span choice"),
    "WallBits": (StandIns, ""),
    "WeightedSum": (WeightedSum, "cap"),
    "Window": (Window, "row sign limit multipliers price"),
}
KINDS = [Kind(name, (*fields.split(),), build) for name, (build, fields) in _RECORDS.items()]
ENUMS = {"Role": Role}


def with_true_claims(model: Model) -> Model:
    """The writer of this version could lose a row at -O2, and still call the model exact: where
    presolve had given a window to a row that was then lowered with carries."""
    compiled = model._compiled
    evidence = compiled and compiled.layout.lowered.evidence
    if not (compiled and model.exact and evidence and evidence.window):
        return model
    rows, (lower, upper) = compiled.layout.lowered.rows, evidence.window
    # It carried long sums of large coefficients, which then have no slack of their own.
    is_carried = (rows.sums.counts >= 6) & (rows.largest_coefficients >= 32)
    is_carried &= ~mask_of(compiled.layout.slack_rows, len(rows))
    if not (is_carried & ((rows.lower != lower) | (rows.upper != upper))).any():
        return model
    doubt = (
        "the qcomp that saved this model could leave a constraint out of such a matrix; "
        "compile the problem again, or call `with_penalty(None)`"
    )
    return replace(model, exact=False, warnings=(*model.warnings, doubt))
