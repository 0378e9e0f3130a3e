"""A walk's episodes: which tactic each has, and how it steers the kernel stage by stage."""

from __future__ import annotations

import math

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.solving.search.kernel.state import State
from qcomp.solving.search.kernel.steering import beats
from qcomp.solving.search.tuning import TUNING, Tactic

# About the work of judging one move; and how many steps the temperature needs to follow a stage.
_WORK_OF_A_MOVE, _STEPS_OF_A_STAGE = 200, 10
_STEERING_RATES = 0.002, 0.05


class Episodes:
    """They grow longer, and a tactic that betters the record gets more of them."""

    def __init__(self, state: State, has_objective: bool, random: np.random.Generator) -> None:
        self._state, self._random, self._has_objective = state, random, has_objective
        self._turns, self._number = np.ones(len(TUNING.tactics)), -1
        self._planned = TUNING.first_episode[0] + TUNING.first_episode[1] * state.units
        self._length, self._stage, self._climbs, self._temperature = 0.0, 0, 0.0, state.temperature
        self._cooling = 1.0
        self._draws, self._good_draws = np.zeros(0), dict[int, Array]()
        self.has_gained, self.stage_end, self._lowest = False, 0.0, math.inf

    @property
    def is_over(self) -> bool:
        return self._number < 0 or (
            self._stage >= TUNING.stages and not beats(self._state.lowest, self._lowest)
        )

    def begin(self, work_left: float) -> Tactic:
        """The last is stretched or cut to fit the work that is left."""
        state, turns = self._state, self._turns
        if self._number >= 0:
            turns[self._number] = 1 + TUNING.memory * (turns[self._number] - 1)
            turns[self._number] += TUNING.favour * self.has_gained
            self._good_draws |= {self._number: self._draws} if self.has_gained else {}
        chances = turns * [self._suits(each) for each in TUNING.tactics]
        is_first = self._number < 0
        self._number = int(self._random.choice(len(turns), p=chances / chances.sum()))
        self._number = 0 if is_first else self._number
        tactic = TUNING.tactics[self._number]
        is_last = 1.6 * self._planned > work_left
        self._length = max(work_left, self._planned / 8) if is_last else self._planned
        self._planned *= TUNING.growth if not is_last else 1
        self._stage, self.has_gained = 0, False
        state.lowest, state.climbs = math.inf, 0.0
        ranges = [tactic.climbs or (1, 1), tactic.cooling, tactic.weight_gain, tactic.weight_decay]
        ranges += [tactic.easing, tactic.tightening, tactic.jump, tactic.noise, tactic.tenure]
        ranges += [tactic.focus, tactic.lead or (1, 1)]
        self._draws = self._random.random(len(ranges))
        if self._number in self._good_draws and self._random.random() < TUNING.repeat:
            self._draws = self._good_draws[self._number] + self._random.normal(0, 0.1, len(ranges))
        least, most = np.array(ranges).T
        drawn = (least * (most / least) ** self._draws.clip(0, 1)).tolist()
        self._climbs, self._cooling, state.weight_gain, decay, easing, tightening = drawn[:6]
        state.jump, state.noise, tenure, state.focus, lead = drawn[6:]
        state.tenure = int(min(tenure, state.units / 3))
        state.lead = lead * state.typical_cost if tactic.lead else math.inf
        state.is_greedy, state.version = int(tactic.climbs is None), state.version + 1
        state.weight_decay = decay / max(state.rows, 50)
        state.easing, state.tightening = easing * self._has_objective, easing * tightening
        state.strictness = TUNING.first_strictness * state.typical_cost
        greedy_temperature = TUNING.greedy_temperature * state.typical_cost
        state.temperature = greedy_temperature if state.is_greedy else self._temperature
        work = min(self._length / TUNING.rounds_of_all, TUNING.most_work_of_all)
        state.sweeps_of_all = math.ceil(work / (3 * state.units)) * tactic.is_all_in_one
        np.asarray(state.weight)[:] = 1
        return tactic

    def next_stage(self, clock: float) -> None:
        """The last is a quench, which goes on for as long as it gains."""
        state, share = self._state, self._stage / (TUNING.stages - 1)
        length = self._length / TUNING.stages
        if state.sweeps_of_all and not self._stage:
            self._stage, length = TUNING.stages - 1, self._length
        if self._stage < TUNING.stages - 1 and not state.is_greedy:
            state.climbs = self._climbs * self._cooling**share
            rate = _STEPS_OF_A_STAGE * _WORK_OF_A_MOVE / (length * state.climbs)
            state.steering_rate = min(max(rate, _STEERING_RATES[0]), _STEERING_RATES[1])
        elif state.climbs:
            self._temperature, state.climbs = state.temperature, 0.0
            state.temperature *= TUNING.quench
        if self._stage == TUNING.stages - 2:
            state.lowest = math.inf
        self._lowest = -math.inf if state.sweeps_of_all else state.lowest
        self._stage, self.stage_end = self._stage + 1, clock + length

    def _suits(self, tactic: Tactic) -> float:
        """Weights are no use without rows, and of most use while there is no solution."""
        state = self._state
        if tactic.is_all_in_one:
            is_whole = state.shape_bits[-1] == state.units and state.shape_share[-1] == 1
            return float(is_whole and not state.nodes and not state.graphs)
        if tactic.climbs is not None:
            return 1.0
        has_limits = bool(np.isfinite(state.upper).any() or np.isfinite(state.lower).any())
        return has_limits * (4.0 if math.isinf(state.record) else 1.5)
