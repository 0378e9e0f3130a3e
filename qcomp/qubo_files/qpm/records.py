"""The only classes that a `.qpm` file may name. Each is stored as its fields, by name.

A change to this list, or to a listed class's fields, changes the format: docs/contributing.md
says what to do then.
"""

from __future__ import annotations

import dataclasses
from functools import cache
from typing import Any, get_type_hints

from qcomp.certificates.records import Window
from qcomp.columns.index import Index
from qcomp.columns.ladder import Ladders
from qcomp.columns.members import Integers, Interval, Members, Symbols, Tuples
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.lowering.codebook import Block, Codebook
from qcomp.lowering.encodings.domain_wall import DomainWall, DomainWallChoice, WallBits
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
from qcomp.support.source import Source, Span

_LISTED: tuple[type, ...] = (
    AllSet,
    Auxiliaries,
    Block,
    ChoiceFamily,
    Codebook,
    Compiled,
    Constraint,
    DataTable,
    Derived,
    Division,
    DomainWall,
    DomainWallChoice,
    Evidence,
    FlatProgram,
    Gates,
    GraphCondition,
    Index,
    Integers,
    Interval,
    Ladders,
    Layout,
    Maximum,
    Members,
    Model,
    NumberFamily,
    Numbers,
    OneHot,
    OneHotChoice,
    Options,
    Part,
    Penalty,
    Polynomials,
    PrefixChoice,
    Program,
    Reformulated,
    Role,
    RowFamily,
    Rows,
    Scaled,
    Sets,
    Slack,
    Source,
    Span,
    Symbols,
    Threshold,
    Tuples,
    ValueBits,
    Variables,
    WallBits,
    WeightedSum,
    Window,
)
RECORDS = {record.__name__: record for record in _LISTED}


@cache
def fields_of(record: type) -> dict[str, Any]:
    """The type of each field of a dataclass or a named tuple. An enum has none."""
    names: Any = getattr(record, "_fields", ())
    if dataclasses.is_dataclass(record):
        fields = dataclasses.fields(record)
        names = [each.name for each in fields if each.init and each.metadata.get("stored", True)]
    hints = get_type_hints(record) if names else {}
    return {name: hints[name] for name in names}
