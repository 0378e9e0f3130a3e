"""The whole energy as one equation, a line for each family of rows."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.language import syntax as ast
from qcomp.language.checker import read_spec
from qcomp.language.spec import Spec
from qcomp.lowering.lower import Draft
from qcomp.lowering.penalties.square import LOG
from qcomp.model.model import Model, compiled_of
from qcomp.qubo_files.decimals import decimal
from qcomp.reports.notation import (
    MINUS,
    PLUS,
    TIMES,
    Math,
    counted,
    expression,
    joined,
    over,
    squared,
    summed,
    symbol,
    word,
)
from qcomp.support.document import Block, Formula, Paragraph

_MOST_LINES = 12


def equation(model: Model, draft: Draft) -> list[Block]:
    program, flat = compiled_of(model).program, draft.layout.lowered
    if program.source is None:
        return []
    spec = read_spec(program.source)
    statements = {name: statement for statement, name in spec.constraint_names.items()}
    objective = next((each for each in spec.statements if isinstance(each, ast.Objective)), None)
    lines = [
        symbol("0") if objective is None else expression(objective.value, tight=program.sign < 0)
    ]
    lines[0] = joined(symbol("−", "-"), lines[0]) if program.sign < 0 else lines[0]
    lines += [word(f"the price of {name}") for name, each in statements.items() if each.price]
    later = [each for each in spec.statements if isinstance(each, ast.Objective)][1:]
    for aim, rank in zip(later, program.ranks[1:]):
        factor = symbol(decimal(float(-rank.weight if aim.sense == "maximize" else rank.weight)))
        lines.append(joined(factor, TIMES, expression(aim.value, tight=True)))
    if shift := -sum(rank.weight * rank.base for rank in program.ranks):
        lines.append(symbol(decimal(float(shift))))
    has_other_forms = False
    for at, family in enumerate(flat.families):
        rows = np.flatnonzero(flat.family == at)
        # Under some encodings a choice needs no penalty, and so has no weight.
        if len(rows) and len(model.penalties[family.name].weights):
            penalty, statement = model.penalties[family.name], statements.get(family.name)
            square = _as_square(model, draft, rows, statement, spec) if statement else None
            has_other_forms |= square is None
            weight = (
                symbol(decimal(penalty.weight))
                if penalty.weights.min() == penalty.weight
                else symbol("A")
            )
            total = (
                over(statement.bindings, square)
                if square and statement
                else word(f"P({family.name})")
            )
            lines.append(joined(weight, TIMES, total))
    lines = lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], symbol("…", r"\dots")]
    leads = [Math("E = ", "E ={}& ", "E = "), *[Math("  + ", "&+ ", "&emsp;+ ")] * (len(lines) - 1)]
    note = (
        "P is the sum of a family's penalties, in the form given below; A stands for a weight "
        "per row."
    )
    return [Formula(*zip(*map(joined, leads, lines))), *[Paragraph(note)] * has_other_forms]


def _as_square(
    model: Model, draft: Draft, rows: Array, statement: ast.Constraint, spec: Spec
) -> Math | None:
    """The square in the user's own words, where the rows are just what was written."""
    constraint = next(
        each
        for each in compiled_of(model).program.constraints
        if each.name == spec.constraint_names[statement]
    )
    scaled, condition = constraint.scaled, statement.condition
    is_unscaled = (
        scaled.unit.equals(1).all()
        and scaled.stated_lower.is_whole().all()
        and scaled.stated_upper.is_whole().all()
    )
    if (
        compiled_of(model).options.level
        or not is_unscaled
        or not draft.plan.has(LOG)[rows].all()
        or scaled.rows.sums.degree > 1
    ):
        return None
    match condition:
        case ast.Count(_, sign, amount):
            limit = (
                symbol(str(amount.value))
                if isinstance(amount, ast.Number)
                else expression(amount, tight=True)
            )
            left, right = counted(condition, spec), limit
        case ast.Compare(_, (first, second), (sign,)) if (
            sign in ("<=", ">=", "==") and not compiled_of(model).program.definitions
        ):
            left, right = expression(first, tight=True), expression(second, tight=True)
            if '"' in condition.span.text or any(
                each.kind == "choice" for each in compiled_of(model).program.declared
            ):
                return None
        case _:
            return None
    short = joined(left, MINUS, right) if sign == "<=" else joined(right, MINUS, left)
    if sign == "==":
        return squared(short)
    indices = ",".join(
        name.name for each in statement.bindings for name in ast.pattern_names(each.pattern)
    )
    slack = word(f"{constraint.name}{f'[{indices}]' if indices else ''}#k")
    return squared(
        joined(
            short,
            PLUS,
            summed(symbol("k"), joined(Math("2^k", "2^k", "2<sup>k</sup>"), TIMES, slack)),
        )
    )
