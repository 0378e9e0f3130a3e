"""The numbers that steer the search. They change how good its answers are, and never whether they
are right.

*Work* stands in for time, so that a run repeats exactly. A unit is about one array entry handled.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchTuning:
    # With no time limit, the number of walks may not depend on the machine.
    walks: int = 4
    # The first walk goes alone for so long, in short epochs, since most small problems end there.
    # Other processes are started earlier, since that takes a second.
    work_alone: float = 1.2e7
    work_before_processes: float = 4e6
    work_of_a_short_epoch: float = 4e5
    # Between epochs the walks share their best. Under a time limit an epoch is counted in seconds.
    work_of_an_epoch: float = 1.5e6
    seconds_of_an_epoch: float = 0.2
    # Without a time limit or a budget of calls, the search ends after this much.
    most_work: float = 2.5e8
    # It also ends after so many rounds without a gain, and more for a larger problem; and that many
    # times more while it has no solution at all.
    least_patience: int = 50
    patience_without_a_solution: int = 5
    # Or if it takes so many tries to find any move to offer.
    most_tries_for_a_round: int = 100
    # The tactic that found the latest best gets so many times the rounds of the other.
    favour: int = 4
    # In rounds, so that a tactic which ends at once does not get every turn.
    overhead_of_an_episode: int = 50
    # Breakout. It starts afresh after so many rounds without a new best.
    rounds_of_a_breakout: int = 300
    first_patience: int = 1000
    # By this factor that patience grows each time, and so does the length of a cooling.
    growth: float = 1.3
    # In each round a broken row's weight gains this, and every row loses a share of its gains.
    weight_gain: float = 0.6
    weight_decay: float = 0.002
    # The objective's price, against a row's first weight: where it starts, the factor by which it
    # moves in a round, and its range.
    first_price: float = 0.3
    price_step: float = 1.03
    price_range: tuple[float, float] = (0.01, 1000)
    # The mean of a move's random bonus, against what a small move changes.
    temperature: float = 0.1
    # Cooling. The length of the first episode and of the longest; and how many rounds in a row
    # without a step end one early.
    cooling_rounds: tuple[float, float] = (200, 5000)
    most_still_rounds: int = 60
    # The share of rounds that should climb: a range for the start of an episode, and that at its
    # end. The temperature is steered to that, at this rate and within this range.
    first_climbs: tuple[float, float] = (0.15, 0.6)
    last_climbs: float = 0.03
    steering_rate: float = 0.1
    temperature_range: tuple[float, float] = (1e-3, 10)
    # What the bandits choose among. An effort is the sampler's work for each unit of the rest of a
    # round. A heat is the sampler's first temperature, against what a typical move changes. A
    # sharpness is how far a parabola's roots are apart, against the same.
    breakout_efforts: tuple[float, ...] = (1.0, 3.0)
    cooling_efforts: tuple[float, ...] = (0.4, 1.2)
    heats: tuple[float, ...] = (0.1, 0.3, 1.0)
    sharpnesses: tuple[float, ...] = (0.1, 0.3, 1.0)
    sizes_of_rounds: tuple[int, ...] = (12, 30, 80, 200, 500)
    # The share of an option's record that a bandit keeps at each new try; and the share of the work
    # that it spreads evenly, so that no option is written off for good.
    memory: float = 0.97
    exploration: float = 0.15
    # However small the round is. One that turns out too large to compile is charged far more.
    work_of_a_round: int = 10_000
    work_of_a_failed_round: float = 1e6
    # Judging a read takes a pass over the model, so a large one has only its lowest reads judged.
    work_of_judging: float = 2.5e5
    # With more broken rows than this, that share of the rounds are as large as they may be.
    many_broken_rows: int = 100
    share_of_repairs: float = 0.7
    # Where no row may break, a round draws its rows' weight from this range, against a typical
    # move.
    weights_while_feasible: tuple[float, float] = (1, 4)
    # A round that favours making one or two moves has at most so many bits. Each further move costs
    # this much, against a typical one.
    most_bits_for_few_moves: int = 80
    damping: float = 0.7
    # The sampler's last temperature, against what a small move changes.
    last_heat: float = 0.05
    # How far each round pulls the running means of a small change and of a usual gain.
    adaptation: float = 0.05
    # For the bandits, a step that gains nothing is worth this, and no gain more than that.
    worth_of_a_step: float = 0.1
    most_worth: float = 3
    # A row that the moves of more units reach is a parabola, and is not tried pair by pair.
    most_units_tried: int = 3
    # An integer with more values is offered several multiples of a common step, up to so many.
    wide_integer: int = 200
    most_multiples: int = 6
    # The most units among which swaps are drawn, and the longest window that is turned. Both bound
    # work that grows as a square.
    most_swapping: int = 150
    longest_window: int = 60
    # The most swaps or windows in a round. Each changes several units, so most pairs clash.
    most_compound_moves: int = 200
    # So many windows are drawn for each that is offered, and the cheapest are kept.
    draws_per_window: int = 6
    # A unit that is one row further from the centre of a round counts this much as near.
    fading: float = 0.3
    # The round of all flips: its first and its greatest work, and the fewest sweeps worth making.
    first_work_of_all_flips: float = 1e6
    most_work_of_all_flips: float = 6e7
    fewest_sweeps: int = 30
    # Its pause, against its own work: if it is ahead of the walks, level with them, or behind.
    pauses: tuple[float, float, float] = (0.25, 1, 12)
    # A row's weight in it, as a multiple of what mending it by one flip can cost.
    weight_in_all_flips: float = 1.25
    # It is not tried where the rows would bring more couplers.
    most_couplers_of_rows: int = 2_000_000


TUNING = SearchTuning()
