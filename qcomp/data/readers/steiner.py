"""SteinLib's STP format, of which PACE's Steiner graphs are a part."""

from __future__ import annotations

import numpy as np

from qcomp.columns.members import Interval
from qcomp.data.fields import Fields
from qcomp.data.graph import GraphData
from qcomp.data.textfile import Line, TextFile

# Any other section, such as the degrees that are allowed, changes which tree is best.
_PASSED_OVER = ("comment", "comments", "coordinates", "drawing", "tree decomposition")


def read_steiner(file: TextFile) -> Fields:
    """Of parallel edges the lightest counts, since no tree would take another."""
    sections = _sections(file)
    counts: dict[str, int] = {}
    weights: dict[tuple[int, ...], float] = {}
    terminals, edges = [], 0

    def vertex(word: str, line: int) -> int:
        if not 1 <= (value := file.integer(word, line)) <= counts.get("nodes", 0):
            raise file.error(line, f"vertex {value} is outside 1..{counts.get('nodes', 0)}")
        return value

    for line, (first, *words), _ in (*sections["graph"], *sections["terminals"]):
        match first.lower(), words:
            case ("nodes" | "edges" | "terminals" as key, [count]):
                counts[key] = file.count(count, line, key)
            case ("e", [u, v, weight]):
                ends, value = (
                    tuple(sorted((vertex(u, line), vertex(v, line)))),
                    file.number(weight, line),
                )
                weights[ends], edges = min(value, weights.get(ends, value)), edges + 1
            case ("t", [terminal]):
                terminals.append(vertex(terminal, line))
            case _:
                note = "only plain Steiner trees are read: lines `E u v weight` and `T v`"
                raise file.error(
                    line, f"`{' '.join([first, *words])[:40]}` cannot be honoured", note
                )
    file.check_count(edges, counts.get("edges", edges), "edge")
    file.check_count(len(terminals), counts.get("terminals", len(terminals)), "terminal")
    tails, heads = np.array(list(weights), np.int64).reshape(-1, 2).T - 1
    lengths = {"weight": np.array(list(weights.values()))}
    graph = GraphData(Interval(1, counts.get("nodes", 0)), tails, heads, True, {}, lengths)
    return Fields(G=("graph", graph), Terminals=("set", terminals)).known_as(Terminals="T required")


def _sections(file: TextFile) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] | None = None
    for line in file.lines("#"):
        first, *rest = (word.lower() for word in line.words)
        if current is not None and first == "end":
            current = None
        elif first == "section":
            if (name := " ".join(rest)) not in ("graph", "terminals", *_PASSED_OVER):
                raise file.error(line.number, f"the section `{name}` cannot be honoured")
            current = sections.setdefault(name, [])
        elif current is not None:
            current.append(line)
    for name in ("graph", "terminals"):
        if name not in sections or current is not None:
            lack = f"there is no section `{name}`" if current is None else "a section has no END"
            raise file.error(file.last_line, lack, "is the file cut off?")
    return sections
