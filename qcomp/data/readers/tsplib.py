"""TSPLIB and CVRPLIB, with distances rounded as its documentation prescribes."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.members import Interval
from qcomp.data.fields import Fields
from qcomp.data.graph import GraphData
from qcomp.data.textfile import Line, NumberStream, TextFile
from qcomp.errors import listing
from qcomp.limits import check_limit

# Any other section, such as a list of the edges that exist, changes which tours are allowed.
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_SECTIONS_OF_VANS = ("DEMAND_SECTION", "DEPOT_SECTION")
_USED_SETTINGS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "CAPACITY")


def _gaps(points: Array) -> Array:
    gaps: Array = np.abs(points[:, None] - points)
    return gaps


def _squared(points: Array) -> Array:
    return np.asarray((_gaps(points) ** 2).sum(axis=2))


def _geographical(points: Array) -> Array:
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1, q2 = np.cos(_gaps(longitude)), np.cos(_gaps(latitude))
    q3 = np.cos(latitude[:, None] + latitude)
    cosine = np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)
    return np.asarray(np.trunc(6378.388 * np.arccos(cosine) + 1))


_DISTANCES: dict[str, Callable[[Array], Array]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda p: np.floor(np.sqrt(_squared(p)) + 0.5)),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda p: np.floor(_gaps(p).sum(axis=2) + 0.5)),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda p: np.floor(_gaps(p).max(axis=2) + 0.5)),
    "CEIL_2D": lambda points: np.ceil(np.sqrt(_squared(points))),
    "ATT": lambda points: np.ceil(np.sqrt(_squared(points) / 10)),
    "GEO": _geographical,
}


def read_tsplib(file: TextFile) -> Fields:
    settings, sections = _split(file)

    def setting(key: str) -> tuple[str, int]:
        if key not in settings:
            raise file.error(file.last_line, f"there is no `{key}` line")
        return settings[key]

    def section(key: str) -> NumberStream:
        if key not in sections:
            raise file.error(file.last_line, f"there is no {key}", "is the file cut off?")
        return NumberStream(file, iter(sections[key]))

    kind, line = settings.get("TYPE", ("TSP", 1))
    if kind not in ("TSP", "ATSP", "CVRP", "ACVRP"):
        raise file.error(line, "only TSP, ATSP and CVRP instances are read")
    size = file.count(*setting("DIMENSION"), "cities")
    check_limit("size", size * size, f"{file.name}: the distance table has {{}} entries")
    rule, line = setting("EDGE_WEIGHT_TYPE")
    if rule != "EXPLICIT" and sections.get("EDGE_WEIGHT_SECTION"):
        message = f"the distances are to be computed by `{rule}`, but the file also lists them"
        raise file.error(line, message, "write `EXPLICIT` to use those in EDGE_WEIGHT_SECTION")
    if rule == "EXPLICIT":
        distance = _explicit(
            file, section("EDGE_WEIGHT_SECTION"), size, *setting("EDGE_WEIGHT_FORMAT")
        )
    elif rule in _DISTANCES:
        distance = _DISTANCES[rule](
            _points(file, section("NODE_COORD_SECTION"), size, 2 + rule.endswith("3D"))
        )
    else:
        raise file.error(line, f"`{rule}` is none of {listing([*_DISTANCES, 'EXPLICIT'])}")
    np.fill_diagonal(distance, 0)
    if not kind.endswith("CVRP"):
        for key in sections.keys() & _SECTIONS_OF_VANS:
            raise file.error(line, f"{key} cannot be honoured", "for that, write `TYPE : CVRP`")
        return Fields(City=("set", range(1, size + 1)), dist=("City City", distance))
    for key in settings.keys() & {"DISTANCE", "SERVICE_TIME"}:
        raise file.error(settings[key][1], f"`{key}` cannot be honoured: only loads are limited")
    demand = _points(file, section("DEMAND_SECTION"), size, 1)[:, 0]
    depots = section("DEPOT_SECTION")
    depot, end = depots.integers(2, "the depot and -1")
    if end != -1 or not 1 <= depot <= size:
        raise file.error(depots.line, f"expected one depot in 1..{size}, and then -1")
    fields = _routing(distance, demand, depot - 1, file.number(*setting("CAPACITY")))
    if "NODE_COORD_SECTION" in sections and not rule.endswith("3D"):
        across, up = _points(file, section("NODE_COORD_SECTION"), size, 2).T
        fields.with_extras(x=("Node", lambda: across), y=("Node", lambda: up))
    if stated := re.search(r"(?im)^\s*VEHICLES\s*:\s*(\d+)|^\s*NAME.*-k(\d+)\b", file.text):
        fields.with_extras(vehicles=("", lambda: int(stated[1] or stated[2])))
    return fields


def _routing(distance: Array, demand: Array, depot: int, capacity: float) -> Fields:
    """The places count from 0, as in CVRPLIB's solutions."""
    size = len(demand)

    def roads() -> GraphData:
        tails, heads = np.nonzero(~np.eye(size, dtype=bool))
        lengths = {"weight": distance[tails, heads]}
        return GraphData(Interval(0, size), tails, heads, False, {}, lengths)

    fields = Fields(
        Node=("set", range(size)),
        dist=("Node Node", distance),
        demand=("Node", demand),
        capacity=("", capacity),
    )
    fields.with_extras(depot=("", lambda: depot), G=("graph", roads))
    fields.known_as(Node="stop place city", dist="distance", vehicles="van truck K", capacity="Q")
    return fields.needing("demand", "capacity")


def _split(file: TextFile) -> tuple[dict[str, tuple[str, int]], dict[str, list[Line]]]:
    settings: dict[str, tuple[str, int]] = {}
    sections: dict[str, list[Line]] = {}
    current: list[Line] | None = None
    for line in file.lines():
        key, value = [*re.split(r"\s*:\s*|\s+", " ".join(line.words).upper()), ""][:2]
        if key == "EOF":
            break
        if key in (*_SECTIONS, *_SECTIONS_OF_VANS):
            current = sections.setdefault(key, [])
        elif key.endswith("_SECTION") or key in ("FIXED_EDGES", "EDGE_DATA"):
            note = "only instances with all their edges, and none fixed, are read"
            raise file.error(line.number, f"{key} cannot be honoured", note)
        elif current is None or ":" in "".join(line.words):
            if key in _USED_SETTINGS and settings.get(key, (value,))[0] != value:
                raise file.error(line.number, f"`{key}` is given twice, with different values")
            settings[key] = value, line.number
        else:
            current.append(line)
    return settings, sections


def _points(file: TextFile, stream: NumberStream, size: int, dimensions: int) -> Array:
    table = np.reshape(
        stream.numbers(size * (1 + dimensions), "all the cities"), (size, 1 + dimensions)
    )
    stream.finish()
    if sorted(table[:, 0]) != list(range(1, size + 1)):
        raise file.error(stream.line, f"the cities are not numbered 1..{size}, each once")
    return np.asarray(table[np.argsort(table[:, 0]), 1:], float)


def _explicit(file: TextFile, stream: NumberStream, size: int, layout: str, line: int) -> Array:
    triangle = re.fullmatch(r"(UPPER|LOWER)_(DIAG_)?(ROW|COL)", layout)
    if not triangle and layout != "FULL_MATRIX":
        raise file.error(line, f"`{layout}` is not a layout of TSPLIB")
    listed = np.ones((size, size), bool)
    if triangle:  # one triangle by columns is the other by rows
        listed = np.triu(listed, 0 if triangle[2] else 1)
        listed = listed if (triangle[1] == "UPPER") == (triangle[3] == "ROW") else listed.T
    distance = np.zeros((size, size))
    distance[listed] = stream.numbers(int(listed.sum()), "all the distances")
    stream.finish()
    return np.where(listed, distance, distance.T)
