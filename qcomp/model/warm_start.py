"""From values in the user's names to a program's variables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.members import Members
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.entries import entries_of
from qcomp.data.scalars import as_member, find_leniently, is_mapping, numbers_of
from qcomp.errors import Code, DataError, did_you_mean
from qcomp.lowering.codebook import Family
from qcomp.program.program import ChoiceFamily, NumberFamily, Program


def point_of(program: Program, values: Mapping[Any, Any]) -> Array:
    """Every variable of the program, helpers included."""
    if not isinstance(values, Mapping):
        raise DataError(Code.BAD_SAMPLE, "the values must be a mapping from the variables' names")
    names = [name for f in program.declared for name in ([f.name] if f.name else f.index.keys())]
    for name in values.keys() - {*names, *program.derived_names}:
        raise DataError(
            Code.BAD_SAMPLE,
            f"there is no variable `{name}`",
            note=did_you_mean(name, map(str, names)),
        )
    point = np.zeros(len(program.variables), np.int64)
    for family in program.declared:
        given = _in_order(family, values)
        if isinstance(family, ChoiceFamily):
            point[family.first + _options(family, given)] = 1
        else:
            point[family.variables] = _steps(
                family, given, program.variables.span[family.variables]
            )
    return program.complete(point[:, None])[:, 0]


def _in_order(family: Family, values: Mapping[Any, Any]) -> list[Any]:
    index, raw = family.index, values.get(family.name, {})
    if not family.name or not index.axes:
        given = [values.get(key) for key in (index.keys() if index.axes else [family.name])]
    elif is_mapping(raw) and set(raw.keys()) == set(keys := index.keys()):
        given = [raw[key] for key in keys]
    elif isinstance(raw, list | tuple) and len(index.axes) == 1 and len(raw) == len(index):
        given = list(raw)
    else:
        given = [None] * len(index)
        axis_names = [
            f"its index {at + 1}" if len(index.axes) > 1 else "its index"
            for at in range(len(index.axes))
        ]
        for entry, value in zip(*entries_of(family.name, raw, index, axis_names, False, [])):
            given[entry] = value
    missing = first_true(np.array([value is None for value in given], bool))
    if missing is not None:
        raise DataError(
            Code.BAD_SAMPLE, f"there is no value for {index.label(family.name, missing)}"
        )
    return given


def _options(family: ChoiceFamily, given: list[Any]) -> Array:
    universe = family.options.universe
    members = Members(universe, find_leniently(universe, [as_member(value) for value in given]))
    rank = Sets.of_segments(family.starts, family.options).rank_of(members)
    _refuse(family, rank < 0, given)
    return np.asarray(family.starts[:-1] + rank)


def _steps(family: NumberFamily, given: list[Any], span: Array) -> Array:
    """A float stands for the grid point that it is the nearest float to."""
    numbers = numbers_of(given, "real", lambda row: family.index.label(family.name, row))
    steps = ((numbers - family.low) * family.step.reciprocal()).round()
    miss = abs(family.low + family.step * steps - numbers).floats()
    _refuse(
        family,
        (miss > 1e-9 * family.step.floats() + np.spacing(abs(numbers).floats()))
        | (steps.integers < 0)
        | (steps.integers > span),
        given,
    )
    return steps.integers.astype(np.int64)


def _refuse(family: Family, wrong: Array, given: list[Any]) -> None:
    row = first_true(wrong)
    if row is not None:
        label = family.index.label(family.name, row)
        raise DataError(
            Code.BAD_SAMPLE, f"{show_member(given[row])} is not in the domain of {label}"
        )
