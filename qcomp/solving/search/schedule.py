"""The tasks of `cumulative` and `no_overlap`, which the kernel judges without their rows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    cross,
    join,
    owners_of,
    sort_order,
    starts_by_owner,
    starts_of,
)
from qcomp.columns.polynomials import Polynomials
from qcomp.program.program import Constraint, Program
from qcomp.program.rows import Rows
from qcomp.solving.search.kernel.state import NONE
from qcomp.solving.search.units import Units


@dataclass(frozen=True, eq=False)
class Schedule:
    """`measures` are the tasks' starts, durations and uses, the resources' capacities, and whether
    each task counts. `sizes` says how many tasks each resource has."""

    held: list[Constraint]
    measures: Polynomials
    sizes: Array

    @staticmethod
    def of(held: list[Constraint]) -> Schedule:
        blocks: list[list[Polynomials]] = [[] for _ in range(5)]
        every = [each.tasks for each in held if each.tasks]
        for tasks in every:
            count = len(tasks.start)
            ends = starts_of(np.array([count, count, count, len(tasks.capacity), count]))
            for block, first, end in zip(blocks, ends, ends[1:]):
                block.append(tasks.arguments.take(np.arange(first, end)))
        measures = Polynomials.concat([part for block in blocks for part in block])
        return Schedule(held, measures, join([counts_of(each.segments) for each in every]))

    @staticmethod
    def found_in(program: Program) -> Schedule:
        variables = program.variables
        return Schedule.of([c for c in program.hard if c.tasks and c.tasks.suits_cp_sat(variables)])

    @property
    def has_only_pairs(self) -> bool:
        """Whether it all comes to saying, of pairs of tasks, that one must come first."""
        return all(
            each.tasks and each.tasks.word == "no_overlap" and not each.tasks.present.counts.any()
            for each in self.held
        )

    def arrays(self, units: Units, rows: Rows, one: int) -> dict[str, Any]:
        """A *job* is a number that moves, with the tasks whose starts rise with it alone."""
        count = int(self.sizes.sum())
        starts = self.measures.take(np.arange(count))
        variable, pace = starts.factors[-1], starts.coefficients.floats()
        is_number = np.append(~units.is_choice, False)[units.of_variable[variable]]
        fits = is_number & (starts.term_degrees == 1) & (pace > 0)
        fits &= starts.counts[starts.owners] == 1
        variables, job = np.unique(variable[fits], return_inverse=True)
        job_of = np.full(one + 1, NONE)
        job_of[variables] = np.arange(len(variables))
        later, earlier = _precedences(rows, job_of)
        return {
            "tasks": count,
            "resources": len(self.sizes),
            "resource_of": owners_of(self.sizes),
            "task_pace": np.bincount(starts.owners[fits], pace[fits], count),
            "profile_start": starts_of(2 * self.sizes + 1),
            "jobs": len(variables),
            "job_variable": variables,
            "job_of": job_of,
            "job_task_start": starts_by_owner(job, len(variables)),
            "job_task": starts.owners[fits][sort_order(job)],
            "awaited_start": starts_by_owner(later, len(variables)),
            "awaited": earlier[sort_order(later)],
        }


def _precedences(rows: Rows, job_of: Array) -> tuple[Array, Array]:
    """The later and the earlier job of each row that has just two, and pushes them apart."""
    sums = rows.sums
    job = np.where(sums.term_degrees == 1, job_of[sums.factors[-1]], NONE)
    is_pair = np.bincount(sums.owners[job != NONE], minlength=len(rows)) == 2
    fits = (job != NONE) & (is_pair & (rows.lower_binds != rows.upper_binds))[sums.owners]
    is_raised = sums.coefficients.positive() == rows.lower_binds[sums.owners]
    later, earlier = (np.flatnonzero(fits & each) for each in (is_raised, ~is_raised))
    _, left, right = cross(*(starts_by_owner(sums.owners[x], len(rows)) for x in (later, earlier)))
    return job[later[left]], job[earlier[right]]
