"""The numbers that steer the search. They change how good its answers are, and never whether they
are right. Those of the inner loops stand beside their code, in `kernel/`.

*Work* stands in for time, so that a run repeats exactly. A unit is about one array entry handled.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Shape(NamedTuple):
    """A round of up to so many bits, which are this share of the moves that were judged for it.
    With a share of 1 it is a *block*: simple moves that belong together, whatever each costs
    alone."""

    bits: int
    share: float
    sweeps: int


Range = tuple[float, float]


class Tactic(NamedTuple):
    """How an episode goes. It draws a value from each range, evenly in the logarithm."""

    # The chances that it starts from the best point, and afresh. Else it goes on where it is.
    from_best: float
    afresh: float
    # The share of moves that pay only by their bonus, at its start. A tactic with none is greedy,
    # and gets out of a hollow by its weights alone.
    climbs: Range | None = None
    weight_gain: Range = (0.003, 0.1)
    # The share of its gains that a weight loses in a round, times the number of rows.
    weight_decay: Range = (0.02, 0.5)
    # The share by which all rows together lose weight in a round; and gain it, against that.
    easing: Range = (0.001, 0.01)
    tightening: Range = (0.3, 3)
    jump: Range = (0.01, 1)
    # What share of its first `climbs` are left at the end.
    cooling: Range = (0.01, 0.3)
    focus: Range = (0.02, 0.3)
    # For a greedy tactic. A tenure is rounded down.
    noise: Range = (0.01, 0.3)
    tenure: Range = (0.5, 0.5)
    # How far beyond the record the objective still draws it, against a typical cost.
    lead: Range | None = None
    # Whether each round offers a change of every unit, and is annealed at length.
    is_all_in_one: bool = False


_BY_WEIGHTS = Tactic(
    0.6,
    0.05,
    weight_gain=(0.05, 1),
    easing=(0.001, 0.03),
    tightening=(0.01, 1),
    focus=(0.2, 0.9),
    tenure=(0.3, 4),
)


@dataclass(frozen=True)
class SearchTuning:
    shapes: tuple[Shape, ...] = (
        Shape(10, 1 / 2, 2),
        Shape(12, 1 / 10, 2),
        Shape(24, 1, 8),
        Shape(96, 1, 15),
        Shape(4096, 1, 30),
    )
    # Where a call costs far more than judging moves does.
    shapes_for_few_calls: tuple[Shape, ...] = (Shape(4096, 1 / 16, 30), Shape(4096, 1, 30))
    # Their size, unless the user says otherwise; and what a call counts as, for the odds of each.
    bits_for_few_calls: int = 64
    work_of_waiting: int = 1_000_000
    # A chip holds cliques of so many bits. A walk takes one of them for so many of its units.
    bits_of_a_tile: int = 12
    most_tiles: int = 64
    units_for_a_tile: int = 24
    # The first episode has the first of these.
    tactics: tuple[Tactic, ...] = (
        Tactic(1, 0, climbs=(0.0005, 0.005)),
        Tactic(1, 0, climbs=(0.005, 0.05)),
        Tactic(0.7, 0.1, climbs=(0.05, 0.35)),
        _BY_WEIGHTS,
        _BY_WEIGHTS._replace(lead=(0.3, 3)),
        Tactic(0.8, 0.2, easing=(0.1, 0.2), is_all_in_one=True),
    )
    # The chance that an episode takes the draws with which its tactic last bettered the record.
    repeat: float = 0.5
    # The rounds of an episode that is all in one, and the most work of each.
    rounds_of_all: int = 6
    most_work_of_all: float = 1e8
    quench: float = 0.1
    # A greedy walk's temperature and first strictness, against a typical cost.
    greedy_temperature: float = 0.02
    first_strictness: float = 2
    # The first episode's work, and more for each unit; and the factor by which episodes grow.
    first_episode: tuple[float, float] = (3e5, 3e3)
    growth: float = 1.15
    stages: int = 24
    # A tactic that betters the record gets so many more turns, and keeps this share of them.
    favour: float = 4
    memory: float = 0.6
    # What a call to another sampler counts as, in an episode and in all.
    work_of_a_call: float = 2e4
    # With no more points than this, the rounds go through them all.
    most_points_tried: int = 4096
    # The kernel runs as plain Python for so much work, since loading machine code takes as long.
    work_as_python: float = 4e5
    # With no time limit, the number of walks may not depend on the machine.
    walks: int = 2
    # The first walk goes alone for so long, since most small problems end there.
    work_alone: float = 1e7
    # Between epochs the walks share their best. An epoch is a share of the work so far, within a
    # range; or under a time limit it lasts so many seconds, and more if judging answers is slow.
    share_of_an_epoch: float = 0.25
    work_of_an_epoch: tuple[float, float] = (5e4, 1e8)
    seconds_of_an_epoch: float = 0.15
    share_of_judging: float = 0.05
    # Without a time limit or a budget of calls, the search ends after this much.
    most_work: float = 1.2e10
    others_are_slower: float = 50
    # Or if it takes so many tries to find a round in which a read could gain.
    most_tries_for_a_round: int = 20_000
    # It also ends after so much work without a gain: the least, and more for each point; or without
    # a time limit, for the cube of the points' logarithm. With no solution it waits longer.
    least_patience: float = 3e5
    patience_for_a_point: float = 1000
    patience_for_a_cubed_bit: float = 1000
    patience_without_a_solution: float = 10
    # For each further solution that is asked for; and how long they may go on past a time limit.
    strolls_for_one: int = 20
    seconds_of_strolls: float = 0.5
    rounds_of_a_stroll: int = 4
    # Against a typical cost.
    heat_of_strolls: Range = (0.05, 5)
    strictness_of_strolls: float = 20
    # Above so many terms, presolve and bounds would take longer than they save.
    most_terms_presolved: int = 200_000


TUNING = SearchTuning()
