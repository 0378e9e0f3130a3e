"""All that the kernel reads and writes, as flat arrays and plain numbers.

Lists of lists are laid end to end: those of item i run from `..._start[i]` up to `..._start[i +
1]`. NONE stands for no index.
"""

from __future__ import annotations

from collections.abc import MutableSequence
from typing import Annotated

Ints = Annotated[MutableSequence[int], "int64"]
Floats = Annotated[MutableSequence[float], "float64"]

NONE = -1


class Sums:
    """Sums 0..rows - 1 have limits. The first `nodes` of them are the nodes' levels, and the last
    `wholes` say how far a graph or the schedule is from holding. The offsets of the edges come
    next, and then `goal`: the terms of the objective above the second degree."""

    rows: int
    wholes: int
    # By variable.
    is_in_whole: Ints
    goal: int
    variables: int
    # The variable that is always 1, and pads products to `degree` factors.
    one: int
    degree: int
    lower: Floats
    upper: Floats
    # A broken row's miss: the jump, and its slope for each unit that its sum is outside.
    jump: float
    slope: Floats
    # By sum: its terms.
    term_start: Ints
    term_size: Floats
    term_factors: Ints
    # By variable: the linear terms, and the products, that read it.
    use_start: Ints
    use_sum: Ints
    use_size: Floats
    product_start: Ints
    product_sum: Ints
    product_size: Floats
    product_power: Ints
    product_others: Ints


class Objective:
    """`price` x + x^T Q x / 2, and tables. A link adds its weight times the entry at
    base + width * (its own unit's place) + (the other's place)."""

    price: Floats
    priced: Ints
    priced_count: int
    pair_start: Ints
    pair_other: Ints
    pair_size: Floats
    square: Floats
    link_start: Ints
    link_other: Ints
    link_weight: Floats
    link_base: Ints
    link_width: Ints
    entries: Floats
    place: Ints


class Nodes:
    """A node's level is the largest of (tail + offset) / divisor over its edges. Its variable is
    that level, rounded up and clipped to its range; or for a test, whether the level is 0."""

    nodes: int
    node_of: Ints
    node_variable: Ints
    node_divisor: Floats
    node_is_test: Ints
    # Wide followers, such as times, are brought up to date from the earliest on.
    node_is_time: Ints
    edge_start: Ints
    edge_head: Ints
    edge_tail: Ints
    # By node: the edges that have it as their tail.
    out_start: Ints
    out_edge: Ints


class Units:
    """A unit is a number, or a choice with its options in order of label."""

    units: int
    low: Floats
    high: Floats
    unit_of: Ints
    unit_variable: Ints
    option_start: Ints
    option: Ints
    label: Ints
    # By unit: the run of units that it may swap values with.
    kin_first: Ints
    kin_end: Ints
    # The units that routes do not move.
    loose: Ints
    loose_count: int
    # By option: the bit that it needs, or NONE. By variable: the options that need it.
    switch_of: Ints
    user_start: Ints
    user: Ints
    switch: Ints
    switches: int


class Orders:
    """`near` has the `nearest` others of each stop, or of each place of a tour's table."""

    near: Ints
    nearest: int
    # The run of units whose table is the length of a round trip, and whether it is the same both
    # ways. A link of the first leads to that table.
    tour_first: int
    tour_end: int
    tour_is_even: int
    stops: int
    depot: int
    # By tail * stops + head; and by unit.
    arc: Ints
    arc_tail: Ints
    arc_head: Ints
    # By stop: the choice that must be the same all along a route, or NONE.
    badge: Ints


class Graphs:
    """An edge is on if its own variable and those of its ends are. Vertices and edges are numbered
    through all graphs. One with no terminals must join all that is on."""

    graphs: int
    vertex_start: Ints
    vertex_variable: Ints
    is_terminal: Ints
    has_terminals: Ints
    is_over_edges: Ints
    # The edges of a graph are in order of price.
    line_start: Ints
    line_variable: Ints
    line_tail: Ints
    line_head: Ints
    around_start: Ints
    around_line: Ints
    # By variable: a vertex that it stands for or touches, and that vertex's graph.
    vertex_of: Ints
    graph_of: Ints


class Tasks:
    """The sums from `first_measure` on are a `Schedule`'s measures."""

    tasks: int
    resources: int
    first_measure: int
    resource_of: Ints
    # How far its start moves with one step of its job; or 0 if it has none.
    task_pace: Floats
    jobs: int
    job_variable: Ints
    # By variable.
    job_of: Ints
    job_task_start: Ints
    job_task: Ints
    # By job: those that must start before it.
    awaited_start: Ints
    awaited: Ints
    job_seen: Ints
    job_stack: Ints
    # By resource: its load, in steps that each begin at a time.
    profile_start: Ints
    profile_end: Ints
    profile_time: Floats
    profile_load: Floats


class Position:
    """Where the walk stands, and the log by which a trial is undone."""

    x: Floats
    sums: Floats
    gradient: Floats
    taken: Ints
    objective: float
    broken: Ints
    broken_at: Ints
    broken_count: int
    # It rises with each commit, and each change of a weight.
    version: int
    # Since the last commit: the changes in the objective and in the weighted misses.
    cost: float
    penalty: float
    is_void: int
    # For each change of a variable: which, from what, by how much, and how things stood before.
    changes: int
    most_changes: int
    changed: Ints
    changed_from: Floats
    changed_by: Floats
    logged_before: Ints
    cost_before: Floats
    penalty_before: Floats
    logged: int
    most_logged: int
    logged_sum: Ints
    logged_total: Floats
    # The nodes whose level may be out of date: times in a heap, and others in a ring.
    due: Ints
    due_at: Floats
    due_count: int
    waiting: Ints
    is_waiting: Ints
    waiting_first: int
    waiting_count: int
    # By place in a tour's table: the unit that took it last.
    holder: Ints
    # The stops in order, route after route, without the depot.
    after: Ints
    before: Ints
    order: Ints
    route_start: Ints
    route_of: Ints
    position: Ints
    routes: int
    # The units that moved last, in a ring.
    recent: Ints
    recent_count: int


class Scratch:
    """For making one move. A mark counts only if it equals `trial`."""

    trial: int
    wish: int
    wish_value: float
    held: Ints
    # By variable: the last try in which it was flipped alone.
    flipped_in: Ints
    seen: Ints
    labels: Ints
    draft: Ints
    drafted: int
    parent: Ints
    is_needed: Ints
    degree_of: Ints
    distance: Floats
    reached_by: Ints
    heap_vertex: Ints
    heap_key: Floats
    heap_count: int


class Round:
    """The moves on offer, and their QUBO.

    A move is a run of notes, each of which says what it does to one resource: a sum, a variable, a
    unit, a route, all wholes, or everything. The notes on one resource form a list, latest first.
    """

    moves: int
    most_moves: int
    move_start: Ints
    move_arm: Ints
    move_energy: Floats
    move_bonus: Floats
    notes: int
    most_notes: int
    note_resource: Ints
    note_amount: Floats
    note_move: Ints
    note_next: Ints
    note_alone: Floats
    note_relief: Floats
    note_curve: Floats
    latest_note: Ints
    # A move and its reverse have one fingerprint. Those lately offered and made are in two tables.
    move_fingerprint: Ints
    offered: Ints
    made: Ints
    # Moves that were judged at this version, by fingerprint.
    known: Ints
    known_cost: Floats
    known_penalty: Floats
    # The moves that the present one meets, how, and their couplings so far.
    met: Ints
    met_count: int
    meeting: Ints
    meeting_size: Floats
    field: Floats
    couplers: int
    most_couplers: int
    coupler_late: Ints
    coupler_early: Ints
    coupler_size: Floats
    neighbour_start: Ints
    neighbour: Ints
    neighbour_size: Floats
    potential: Floats
    local_field: Floats
    spins: Ints
    # A wide round is read in parts, which count from 1. A move that was chosen has its part here.
    parts: int
    bits: Ints


class Steering:
    """Options 0..arms - 1 are ways to make a move, and the others are shapes of a round."""

    random: int
    exponentials: Floats
    work: int
    weight: Floats
    strictness: float
    temperature: float
    typical_cost: float
    arms: int
    # The last so many arms begin at a broken row.
    mending_arms: int
    shapes: int
    arm_source: Ints
    arm_action: Ints
    shape: int
    # If not 0, every round is the widest block, and has so many sweeps.
    sweeps_of_all: int
    shape_bits: Ints
    shape_share: Floats
    shape_sweeps: Ints
    shape_bar: Floats
    gain: Floats
    spent: Floats
    tried: Floats
    odds: Floats
    wheel: Ints
    round_began: int
    next_review: int
    stalls: int
    # The episode. `climbs` is the share of moves that should pay only by their bonus.
    climbs: float
    steering_rate: float
    weight_gain: float
    weight_decay: float
    tightening: float
    easing: float
    is_greedy: int
    # A greedy walk's temperature, against a typical cost or a miss, whichever is less.
    noise: float
    # A unit that has moved is left alone for about so many tries, until its `free_at`.
    tenure: int
    free_at: Ints
    # An objective below the `floor` counts for no more. That is the record less the `lead`.
    lead: float
    floor: float
    # The least share of moves that begin at a broken row, if there is one.
    focus: float
    # If `points` is not 0, the moves go to each point in turn, until none of them gains.
    points: int
    next_point: int
    points_in_vain: int
    # The sampler. With 0 sweeps, the shape of the round says how many.
    reads: int
    sweeps: int
    is_coin: int
    # What a call counts as, for the odds of the shapes.
    work_of_a_call: int


class Findings:
    # The objective to beat, and the values of the best solution that this walk has found.
    record: float
    has_news: int
    kept: Ints
    kept_count: int
    best_values: Floats
    best_taken: Ints
    # The lowest objective of any solution since it was last reset.
    lowest: float
    tries: int
    rounds: int
    most_rounds: float
    judged: int
    largest: int
    # What `go_to` reads: an option or a value for each unit.
    target: Floats


class State(
    Sums,
    Objective,
    Nodes,
    Units,
    Orders,
    Graphs,
    Tasks,
    Position,
    Scratch,
    Round,
    Steering,
    Findings,
):
    pass
