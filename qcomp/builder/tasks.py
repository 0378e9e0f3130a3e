"""Takes a collection of tuples such as `(start, duration)`, and yields the record of its tasks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.comparing import compare
from qcomp.builder.conditions import Truth, all_of
from qcomp.builder.values import Collection, Listed, Value
from qcomp.columns.arrays import Array, counts_of, ranks
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SpecError
from qcomp.language.expression_checker import TASK_PARTS, task_advice
from qcomp.program.bounds import bounds
from qcomp.program.globals.tasks import Tasks


def tasks_of(word: str, algebra: Algebra, items: Collection, capacity: Value | None) -> Tasks:
    """They are numbered from 1, for want of names. Without a `capacity`, they use 1 of 1."""
    columns: list[list[tuple[Array, Value]]] = [[], [], [], []]
    for owners, tuples in items.parts:
        if len(owners):
            for column, part in zip(columns, _parts(word, algebra, tuples)):
                column.append((owners, part))
    (start, segments), (duration, _), (use, _), (present, _) = (
        algebra.in_order(Collection(len(items), tuple(column))) for column in columns
    )
    duration = algebra.simplified(duration)
    if bounds(duration, algebra.variables)[0].has_negatives:
        duration = algebra.excess(duration)
    limit = Numbers.full(len(items), 1) if capacity is None else capacity
    names = tuple(f"task {rank + 1}" for rank in ranks(counts_of(segments)).tolist())
    start, duration, use, present = map(algebra.simplified, (start, duration, use, present))
    return Tasks(word, segments, names, start, duration, use, present, algebra.simplified(limit))


def _parts(word: str, algebra: Algebra, tuples: Value) -> Sequence[Value]:
    """The start, the duration, the use, and whether the task takes any time."""
    size, wanted = len(tuples), len(TASK_PARTS[word])
    parts: Sequence[Value] = ()
    if isinstance(tuples, Listed):
        parts = tuples.items
    elif isinstance(tuples, Members):
        parts = tuples.parts() or ()
    if len(parts) not in (wanted, wanted + 1):
        raise SpecError(Code.WRONG_KIND, f"`{word}` needs tasks", note=task_advice(word))
    start, duration, *uses = map(algebra.polynomial, parts[:wanted])
    counts = algebra.condition(parts[-1]) if len(parts) > wanted else Truth(np.ones(size, bool))
    lasts = compare(algebra, parts[1], ">", Numbers.zeros(size))
    return start, duration, uses[0] if uses else Polynomials.full(size, 1), all_of([counts, lasts])
