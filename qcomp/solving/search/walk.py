"""One walk: its own state in the kernel, and its episodes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.solving.search.kernel import rounds
from qcomp.solving.search.kernel.chance import EXPONENTIALS
from qcomp.solving.search.kernel.evaluation import RECENT
from qcomp.solving.search.kernel.machine_code import COMPILER, Runner, state_of, zeros
from qcomp.solving.search.kernel.qubo import FINGERPRINTS
from qcomp.solving.search.kernel.state import NONE
from qcomp.solving.search.kernel.steering import WHEEL
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.layout import Layout
from qcomp.solving.search.repertoire import arms_for
from qcomp.solving.search.starts import fresh_start, set_routes
from qcomp.solving.search.tactics import Episodes
from qcomp.solving.search.tuning import TUNING, Shape

_MOST_COUPLERS = 200_000
# Between looks at the clock, in machine code and in Python.
_WORK_OF_A_STRIDE, _WORK_OF_A_SLOW_STRIDE = 5_000_000, 50_000


@dataclass(frozen=True)
class Manner:
    """How a walk's rounds are read. With `is_own`, by the kernel's annealer, which `is_coin` turns
    into coin flips: the control."""

    most_bits: float = math.inf
    is_own: bool = True
    has_few_calls: bool = False
    reads: int | None = None
    sweeps: int | None = None
    is_coin: bool = False


class Walk:
    def __init__(self, landscape: Landscape, layout: Layout, manner: Manner, seed: int) -> None:
        self._landscape, self._layout, self._manner = landscape, layout, manner
        self._random = np.random.default_rng(seed)
        self.state = state_of(layout | _own_values(landscape, layout, manner, self._random))
        self._runner = Runner(self.state)
        self._episodes = Episodes(self.state, layout["has_objective"], self._random)
        self._best: Array | None = None
        self.is_placed, self.work_left = False, math.inf

    @property
    def clock(self) -> float:
        """The work so far; but for another sampler, mostly its calls."""
        state = self.state
        return (
            state.work
            if self._manner.is_own
            else state.rounds * TUNING.work_of_a_call + state.work / 100
        )

    @property
    def point(self) -> Array:
        values = np.asarray(self.state.x)[self._landscape.kept]
        return self._landscape.whole_point(values, np.asarray(self.state.taken))

    def news(self) -> tuple[float, Array] | None:
        """A solution that has beaten the record since this was last asked, with its objective."""
        state = self.state
        if not state.has_news:
            return None
        state.has_news, self._episodes.has_gained = 0, True
        found = self._landscape.whole_point(
            np.asarray(state.best_values), np.asarray(state.best_taken)
        )
        return state.record, found

    def hear(self, best: Array | None, objective: float) -> None:
        self._best, self.state.record = best, objective

    def go_to(self, point: Array | None) -> None:
        """Or to a fresh start."""
        landscape, layout = self._landscape, self._layout
        if point is None:
            point = fresh_start(landscape, layout, self._random)
        elif landscape.routes and not landscape.routes.are_routes(point):
            set_routes(point := point.copy(), landscape, layout, self._random)
        np.asarray(self.state.target)[:] = landscape.units.targets_at(point)
        self._runner.obey(rounds.GO_TO)
        self.is_placed = True

    def run(self, until: float, should_stop: Callable[[], bool]) -> bool:
        """Until the clock shows that. With another sampler, it stops as soon as there is a QUBO for
        that, and says so."""
        state, is_own = self.state, self._manner.is_own
        if not self.is_placed:
            self.go_to(None)
        while self.clock < until and state.rounds < state.most_rounds and not should_stop():
            if rounds.has_tried_every_point(state):
                break
            if state.work > TUNING.work_as_python:
                COMPILER.begin()
            if not state.points and self.clock >= self._episodes.stage_end:
                self._next_stage()
            stride = _WORK_OF_A_SLOW_STRIDE if COMPILER.entry is None else _WORK_OF_A_STRIDE
            if not is_own:
                if self._runner.obey(rounds.PREPARE, state.work + 1):
                    return True
                continue
            end = min(
                until, state.work + stride, math.inf if state.points else self._episodes.stage_end
            )
            self._runner.obey(rounds.WALK, math.ceil(end))
        return False

    def strolls(self, best: Array, count: int) -> Iterator[tuple[float, Array]]:
        """The solutions that a few rounds lead to, from the best, at ever higher temperatures; or
        of a tiny problem, all. Each has its objective."""
        state, units = self.state, self._landscape.units
        if state.points:
            for ranks in np.ndindex(*units.sizes):
                self.go_to(units.point_at(np.array(ranks)))
                if not state.broken_count:
                    yield state.objective, self.point
            return
        state.sweeps_of_all, state.climbs, state.easing = 0, 0.0, 0.0
        state.is_greedy, state.tenure, state.lead, state.most_rounds = 0, 0, math.inf, math.inf
        for heat in np.geomspace(*TUNING.heat_of_strolls, count).tolist():
            self.go_to(best)
            state.temperature = heat * state.typical_cost
            state.strictness = TUNING.strictness_of_strolls * max(heat, 1) * state.typical_cost
            for _ in range(TUNING.rounds_of_a_stroll):
                self._runner.obey(rounds.WALK, state.work + 1)
                if not state.broken_count:
                    yield state.objective, self.point

    def qubo(self) -> sparse.csr_array:
        """Of the round that is under way, as an upper-triangular matrix."""
        state, bits = self.state, np.arange(self.state.moves)
        ends = [
            np.append(bits, each[: state.couplers])
            for each in (state.coupler_early, state.coupler_late)
        ]
        sizes = np.append(state.field[: state.moves], state.coupler_size[: state.couplers])
        return sparse.csr_array(
            (sizes, (ends[0].astype(int), ends[1].astype(int))), shape=(len(bits),) * 2
        )

    def take(self, chosen: list[Array]) -> None:
        """For each part of the round, the moves that its read has chosen."""
        bits, self.state.parts = np.asarray(self.state.bits), len(chosen)
        bits[:] = 0
        for part, moves in enumerate(chosen, 1):
            bits[moves] = part
        self._runner.obey(rounds.TAKE)

    def _next_stage(self) -> None:
        if self._episodes.is_over:
            is_first = not self._episodes.stage_end
            self._episodes.has_gained |= bool(self.state.has_news)
            tactic, draw = self._episodes.begin(self.work_left), self._random.random()
            if draw < tactic.from_best and self._best is not None and not is_first:
                self.go_to(self._latest_best())
            elif draw > 1 - tactic.afresh and not is_first:
                self.go_to(None)
        self._episodes.next_stage(self.clock)

    def _latest_best(self) -> Array | None:
        state = self.state
        if not state.has_news:
            return self._best
        return self._landscape.whole_point(
            np.asarray(state.best_values), np.asarray(state.best_taken)
        )


def _own_values(
    landscape: Landscape, layout: Layout, manner: Manner, random: np.random.Generator
) -> dict[str, Any]:
    """All of a state that walks do not share."""
    units, rows, nodes = layout["units"], layout["rows"], layout["nodes"]
    stops, vertices = layout.get("stops", 0), len(layout["vertex_variable"])
    arms, shapes = arms_for(landscape, layout), _shapes(landscape, layout, manner)
    options, moves = len(arms) + len(shapes), max(each.bits for each in shapes)
    uses = np.diff(layout["use_start"]) + np.diff(layout["product_start"])
    changes = 100 + 4 * min(units, 50_000) + 20 * min(nodes, 50_000)
    if landscape.orders:  # a cycle goes on rising until the log is full
        changes = 100 + 4 * layout["loose_count"] + 3 * nodes
    logged = min(changes * int(uses.max() + 2), 20 * int(uses.sum()) + 2 * changes, 4_000_000)
    notes = min(moves * (2 * int(uses.max()) + 50 + 8 * nodes), 2_000_000) + logged + 4 * changes
    couplers = min(moves**2, _MOST_COUPLERS)
    resources = layout["goal"] + layout["variables"] + units + stops + 4
    sizes = {
        "broken": rows,
        "changed changed_from changed_by logged_before cost_before penalty_before": changes,
        "logged_sum logged_total": logged + 2 * int(uses.max()) + layout["wholes"] + 2,
        "waiting is_waiting due due_at": nodes,
        "holder held free_at target best_taken": units,
        "flipped_in": layout["variables"],
        "labels": units + 2,
        "after before order route_start route_of position draft": stops + 3,
        "recent": RECENT,
        "seen": resources,
        "parent is_needed degree_of distance reached_by": vertices,
        "heap_vertex heap_key": vertices + len(layout["around_line"]) + layout["jobs"],
        "job_seen job_stack": layout["jobs"],
        "profile_end": layout["resources"],
        "profile_time profile_load": layout["profile_start"][-1],
        "move_fingerprint move_start move_arm move_energy move_bonus": moves + 1,
        "met meeting meeting_size": moves + 1,
        "field neighbour_start potential local_field spins bits": moves + 1,
        "note_resource note_amount note_move note_next note_alone note_relief note_curve": notes,
        "offered made known known_cost known_penalty": FINGERPRINTS,
        "coupler_late coupler_early coupler_size": couplers,
        "neighbour neighbour_size": 2 * couplers,
        "odds": options,
        "wheel": 2 * WHEEL,
        "best_values": layout["kept_count"],
    }
    values = {name: zeros(name, size) for names, size in sizes.items() for name in names.split()}
    typical, points = layout["typical_cost"], _points(landscape)
    return values | {
        "x": layout["x"].copy(),
        "sums": layout["sums"].copy(),
        "gradient": layout["gradient"].copy(),
        "taken": np.full(units, NONE),
        "broken_at": np.full(rows, NONE),
        "latest_note": np.full(resources, NONE),
        "most_changes": changes,
        "most_logged": logged,
        "most_notes": notes,
        "most_couplers": couplers,
        "most_rounds": math.inf,
        "random": 2 * int(random.integers(2**60)) + 1,
        "exponentials": -np.log((np.arange(EXPONENTIALS) + 0.5) / EXPONENTIALS),
        "weight": np.ones(rows),
        "strictness": 4 * _widest_change(landscape, layout) + 1 if points else typical,
        "temperature": 1e-9 * typical if points else TUNING.greedy_temperature * typical,
        "arms": len(arms),
        "mending_arms": sum(source == rounds.BROKEN_ROW for source, _ in arms),
        "arm_source": [source for source, _ in arms],
        "arm_action": [action for _, action in arms],
        "shapes": len(shapes),
        "shape_bits": [each.bits for each in shapes],
        "shape_share": [each.share for each in shapes],
        "shape_sweeps": [each.sweeps for each in shapes],
        "shape_bar": np.full(len(shapes), typical),
        "gain": np.full(options, 0.1),
        "spent": [100.0] * len(arms) + [30.0 * each.bits**1.5 for each in shapes],
        "tried": np.ones(options),
        "points": points,
        "parts": 1,
        "work_of_a_call": TUNING.work_of_waiting * manner.has_few_calls,
        "reads": manner.reads or 1,
        "sweeps": manner.sweeps or 0,
        "is_coin": manner.is_coin,
        "record": math.inf,
        "lead": math.inf,
        "lowest": math.inf,
    }


def _shapes(landscape: Landscape, layout: Layout, manner: Manner) -> list[Shape]:
    """A block needs units that move alone, and is no larger than it takes to offer them all."""
    shapes: list[Shape] = []
    for shape in TUNING.shapes_for_few_calls if manner.has_few_calls else TUNING.shapes:
        most = (~landscape.is_permuted[layout["loose"]]).sum() if shape.share == 1 else math.inf
        shape = shape._replace(bits=int(min(shape.bits, manner.most_bits, most)))
        if shape.bits and shape[:2] not in [each[:2] for each in shapes]:
            shapes.append(shape)
    return shapes


def _points(landscape: Landscape) -> int:
    """How many there are, if the rounds are to go through them all; or else 0."""
    is_tiny = landscape.open_bits <= math.log2(TUNING.most_points_tried) and not landscape.routes
    return int(landscape.units.sizes.prod()) if is_tiny else 0


def _widest_change(landscape: Landscape, layout: Layout) -> float:
    """No two points differ by more in their objective."""
    objective, entries = landscape.objective, abs(layout["entries"])
    terms = abs(objective.coefficients.floats()) @ layout["high"][objective.factors].prod(axis=0)
    tables = (
        abs(layout["link_weight"]).sum() * entries.max(initial=0)
        + abs(landscape.links.prices).sum()
    )
    return float(terms + tables)
