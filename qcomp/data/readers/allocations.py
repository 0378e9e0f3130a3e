"""OR-Library's bin packing, assignment, generalised assignment and p-median."""

from __future__ import annotations

import numpy as np

from qcomp.data.fields import Fields
from qcomp.data.textfile import NumberStream, TextFile, parse_number
from qcomp.limits import check_limit


def read_bin_packing(file: TextFile) -> Fields:
    """A count of instances, each with a name, `capacity n best` and the weights. One instance may
    stand alone, or be BPPLIB's `n`, `capacity` and weights."""
    stream, first = NumberStream(file), file.header("#", "the number of instances")
    second = next(file.lines("#", first), first)
    is_counted = parse_number(second.words[0]) is None
    if len(first.words) == len(second.words) == 1 and not is_counted:
        count, (capacity,) = stream.count("items"), stream.numbers(1, "the capacity")
        instances = [_bin_packing(capacity, stream.numbers(count, "all the weights"))]
    else:
        instances = []
        for _ in range(stream.count("instances") if is_counted else 1):
            if is_counted or len(first.words) == 1:
                stream.word("the name of an instance")
            (capacity,), count = stream.numbers(1, "the capacity"), stream.count("items")
            stream.whole_line(1, "the best known number of bins")
            instances.append(_bin_packing(capacity, stream.numbers(count, "all the weights")))
    stream.finish()
    return file.pick(instances)


def _bin_packing(capacity: float, weights: list[int | float]) -> Fields:
    items = range(1, len(weights) + 1)
    fields = Fields(Items=("set", items), weight=("Items", weights), capacity=("", capacity))
    return fields.known_as(weight="size").needing("capacity")


def read_assignment(file: TextFile) -> Fields:
    """n, then the square of costs."""
    stream = NumberStream(file)
    size = stream.count("tasks")
    stream.whole_line(0, "the number of tasks")
    costs = np.reshape(stream.numbers(size * size, "all the costs"), (size, size))
    stream.finish()
    members = range(1, size + 1)
    fields = Fields(Task=("set", members), Worker=("set", members), cost=("Task Worker", costs))
    return fields.known_as(Task="job item", Worker="agent person")


def read_generalised_assignment(file: TextFile) -> Fields:
    """Perhaps a count of instances; then `agents jobs`, the costs, the needs and the capacities."""
    stream, instances = NumberStream(file), []
    is_counted = len(file.header("#", "the sizes").words) == 1
    for _ in range(stream.count("instances") if is_counted else 1):
        agents, jobs = stream.count("agents"), stream.count("jobs")
        stream.whole_line(0, "the numbers of agents and jobs")
        cells = stream.numbers(2 * agents * jobs, "all the costs and needs")
        cost, need = np.reshape(cells, (2, agents, jobs))
        fields = Fields(
            Agent=("set", range(1, agents + 1)),
            Job=("set", range(1, jobs + 1)),
            cost=("Agent Job", cost),
            need=("Agent Job", need),
            capacity=("Agent", stream.numbers(agents, "all the capacities")),
        )
        fields.known_as(Agent="A worker machine", Job="J task item", cost="c profit value")
        instances.append(fields.known_as(need="r use weight resource size").needing("need"))
    stream.finish()
    return file.pick(instances)


def read_p_median(file: TextFile) -> Fields:
    """`n m p`, then m edges `u v length`, of which the last counts where one is repeated. The
    distances are those of the shortest paths."""
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    header = file.header("#", "a line `places edges p`")
    if len(header.words) != 3:
        raise file.error(header.number, "expected the line `places edges p` first")
    size, edges, wanted = (file.count(word, header.number, "places") for word in header.words)
    check_limit("size", size * size, f"{file.name}: the distance table has {{}} entries")
    columns = file.columns("#", header, (3,), "u v length")
    ends = columns.positions(1, size, "place")
    file.check_count(len(ends), edges, "edge")
    lengths = np.full((size, size), np.inf)
    for row, length in enumerate(() if columns.values is None else columns.values):
        if length < 0:
            raise columns.error(row, "a length cannot be negative")
        lengths[*ends[row]] = lengths[*ends[row, ::-1]] = length
    distances = shortest_path(csgraph_from_dense(lengths, null_value=np.inf), directed=False)
    if not np.isfinite(distances).all():
        raise file.error(file.last_line, "the edges do not join all the places")
    fields = Fields(
        Place=("set", range(1, size + 1)), dist=("Place Place", distances.round(9)), p=("", wanted)
    )
    return fields.known_as(dist="distance d cost").needing("p")
