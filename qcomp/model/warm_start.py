"""From values in the user's names, or an answer file, to a program's variables."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, counts_of, first_true, mask_of, ranges
from qcomp.data.answers.values import GivenValues
from qcomp.language.checker import read_spec
from qcomp.limits import lifted
from qcomp.program.program import ChoiceFamily, Program


def point_of(program: Program, values: Any) -> Array:
    """Every variable of the program, helpers included. `values` is a mapping, a `Solution`, or an
    answer file."""
    return partial_point(program, values, is_whole=True)[0]


def partial_point(program: Program, values: Any, is_whole: bool = False) -> tuple[Array, Array]:
    """A point with these values, and flags for the variables that they settle. Any other entry has
    its first value. Unless they must be whole, what they say of a fixed entry is passed over."""
    given, variables = _given_values(program, values), program.variables
    point, is_given = np.zeros(len(variables), np.int64), np.zeros(len(variables), bool)
    fixed = {each.family.name: each for each in program.fixed}
    for each in fixed.values() if is_whole else ():
        entries, places = given.places(each.family, each.span)
        is_own = np.isin(entries, each.entries)
        differs = places[is_own] != each.places[np.isin(each.entries, entries)]
        if (row := first_true(differs)) is not None:
            label = each.family.index.label(each.family.name, entries[is_own][row])
            raise given.error(f"{label} is fixed, and has another value here")
    for family in program.declared:
        if own := fixed.get(family.name):
            entries, places = given.places(own.family, own.span)
            is_open = ~np.isin(entries, own.entries)
            entries, places = own.open_entries.searchsorted(entries[is_open]), places[is_open]
        else:
            entries, places = given.places(family, variables.span[family.variables])
        has_value = mask_of(entries, len(family.index))
        if is_whole and (missing := first_true(~has_value)) is not None:
            raise given.error(f"there is no value for {family.index.label(family.name, missing)}")
        if isinstance(family, ChoiceFamily):
            firsts = family.first + family.starts[:-1]
            point[firsts[~has_value]] = point[firsts[entries] + places] = 1
            is_given[ranges(firsts[entries], counts_of(family.starts)[entries])] = True
        else:
            point[family.first + entries], is_given[family.first + entries] = places, True
    return program.complete(point[:, None])[:, 0], is_given


def _given_values(program: Program, values: Any) -> GivenValues:
    if not isinstance(getattr(values, "values", values), dict) and not isinstance(values, dict):
        if program.source and program.source.text:
            with lifted():
                return GivenValues.for_spec(values, read_spec(program.source))
    families = program.whole_families
    names = (name for f in families for name in ([f.name] if f.name else f.index.keys()))
    return GivenValues(values, dict.fromkeys(names, ()), program.derived_names)
