"""Takes a compiled record or a solution, and yields short accounts of it in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from qcomp.columns.arrays import sum_segments
from qcomp.columns.texts import show_member, unique_texts
from qcomp.errors import plural
from qcomp.lowering.layout import Layout
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.solution import Solution
from qcomp.program.presolved import Presolved
from qcomp.program.program import ChoiceFamily, Program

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


def value_lines(program: Program, solution: Solution) -> list[str]:
    """A binary family as the set that is chosen, and any other in full."""
    lines = []
    for family in program.declared:
        values = (
            solution[family.name]
            if family.name
            else {key: solution[key] for key in family.index.keys()}
        )
        if not family.index.axes:
            lines.append(f"{family.name} = {_shown(values)}")
        elif family.kind == "binary" and family.name and None not in values.values():
            lines.append(
                f"{family.name} = "
                f"{{{', '.join(show_member(key) for key, value in values.items() if value)}}}"
            )
        elif not family.name:
            lines += [_own_line(key, value) for key, value in values.items()]
        else:
            lines += [
                f"{label} = {_shown(value)}"
                for label, value in zip(family.index.labels(family.name), values.values())
            ]
    return lines + [_own_line(name, solution[name]) for name in program.derived_names]


def _own_line(name: Any, value: Any) -> str:
    """Another tool's name is shown as it is, brackets and all."""
    is_plain = isinstance(name, str) and name.isprintable()
    return f"{name if is_plain else unique_texts([name])[0]} = {_shown(value)}"


def _shown(value: Any) -> str:
    return "(no single value)" if value is None else show_member(value)
