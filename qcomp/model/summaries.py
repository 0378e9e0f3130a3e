"""Takes a compiled record or a solution, and yields short accounts of it in words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from qcomp.columns.arrays import sum_segments
from qcomp.columns.texts import bare_text, show_member, unique_texts
from qcomp.errors import plural
from qcomp.lowering.layout import Layout
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.layouts import as_grid, fleets_in
from qcomp.model.solution import Solution, with_unit
from qcomp.program.presolved import Presolved
from qcomp.program.program import ChoiceFamily, NumberFamily, Program

_MOST_PENALTIES = 6


def bits_summary(layout: Layout) -> str:
    own, slack = layout.codebook.declared_bits, layout.slack_bits
    kinds = [(own, "for variables"), (slack, "slack"), (layout.size - own - slack, "helpers")]
    parts = ", ".join(f"{count:,} {kind}" for count, kind in kinds if count)
    return f"{layout.size:,}" + f" ({parts})" * (own < layout.size)


def weight_summaries(penalties: Mapping[str, Penalty]) -> list[str]:
    lines = [
        f"{each.weights_text} for {name} (bound {each.bound:.12g}, by {each.argument})"
        for name, each in penalties.items()
        if len(each.weights)
    ]
    if len(lines) > _MOST_PENALTIES:
        lines[_MOST_PENALTIES:] = [
            f"and {len(lines) - _MOST_PENALTIES:,} more, which `explain` lists"
        ]
    return lines


def presolve_summary(presolved: Presolved) -> str:
    program, flat = presolved.program, presolved.flat
    total = fixed = 0
    for family in program.declared:
        before, after = (each.variables.span[family.variables] > 0 for each in (program, flat))
        if isinstance(family, ChoiceFamily):
            before, after = (sum_segments(each, family.starts) > 0 for each in (before, after))
        total, fixed = (
            total + int(np.count_nonzero(before)),
            fixed + int(np.count_nonzero(before & ~after)),
        )
    text = f"fixed {fixed:,} of {plural(total, 'variable')}"
    return (
        text
        if flat.variables.span.any()
        else f"{text} classically, and left the sampler nothing to do"
    )


def reductions_by_rule(compiled: Compiled) -> list[tuple[str, int, int]]:
    fixed: Counter[str] = Counter()
    removed: Counter[str] = Counter()
    for rule, variables, rows in compiled.layout.flat.reductions:
        fixed[rule] += variables
        removed[rule] += rows
    return [(rule, fixed[rule], removed[rule]) for rule in fixed]


def value_lines(program: Program, solution: Solution, width: float | None = math.inf) -> list[str]:
    """A family with two indices as a grid, in blocks of that `width`; with None, as any other. A
    binary family as the set that is chosen, and any other in full. Then the stops of each route."""
    lines = []
    for family in program.whole_families:
        values = (
            solution[family.name]
            if family.name
            else {key: solution[key] for key in family.index.keys()}
        )

        def shown(value: Any, name: str = family.name) -> str:
            text = with_unit(solution, name, value)
            return _shown(value) if text is value else str(text)

        if not family.index.axes:
            lines.append(f"{family.name} = {shown(values)}")
        elif width and (grid := _grid_lines(family, solution, width)):
            lines += grid
        elif family.kind == "binary" and family.name and None not in values.values():
            lines.append(
                f"{family.name} = "
                f"{{{', '.join(show_member(key) for key, value in values.items() if value)}}}"
            )
        elif not family.name:
            lines += [_own_line(key, value) for key, value in values.items()]
        else:
            lines += [
                f"{label} = {shown(value)}"
                for label, value in zip(family.index.labels(family.name), values.values())
            ]
    lines += [_own_line(name, solution[name]) for name in program.derived_names]
    for fleet in fleets_in(solution) if width else ():
        for number, trip in enumerate(fleet.trips, 1):
            lines.append(f"{fleet.name} {number}: {' -> '.join(map(bare_text, trip))}")
    return lines


def _grid_lines(family: NumberFamily | ChoiceFamily, solution: Solution, width: float) -> list[str]:
    """None for a binary family that has few ones: its set says more."""
    if len(family.index.axes) != 2:
        return []
    values = [with_unit(solution, family.name, v, True) for v in solution[family.name].values()]
    if None in values or (grid := as_grid(family.index, values)) is None:
        return []
    is_binary = family.kind == "binary"
    if is_binary and sum(values) <= 1.5 * max(len(grid.rows), len(grid.columns)):
        return []

    def text(value: Any) -> str:
        return "" if value is None else "." if is_binary and not value else bare_text(value)

    table = [[family.name, *map(bare_text, grid.columns)]]
    table += [[bare_text(row), *map(text, cells)] for row, cells in zip(grid.rows, grid.cells)]
    sizes = [max(map(len, column)) + 2 for column in zip(*table)]
    blocks: list[list[int]] = []
    for column in range(1, len(sizes)):
        if not blocks or sum(sizes[at] for at in blocks[-1]) + sizes[column] > width:
            blocks.append([0])
        blocks[-1].append(column)
    lines = (
        ["".join(row[at].ljust(sizes[at]) for at in block).rstrip() for row in table] + [""]
        for block in blocks
    )
    return [line for block in lines for line in block]


def _own_line(name: Any, value: Any) -> str:
    """Another tool's name is shown as it is, brackets and all."""
    is_plain = isinstance(name, str) and name.isprintable()
    return f"{name if is_plain else unique_texts([name])[0]} = {_shown(value)}"


def _shown(value: Any) -> str:
    return "(no single value)" if value is None else show_member(value)
