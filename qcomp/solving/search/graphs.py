"""The uses of `connected`, as graphs that the kernel judges directly. Their rows are not needed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, join, mask_of, sort_order, starts_by_owner, starts_of
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.parts import NONE, Part
from qcomp.program.program import Constraint, Program
from qcomp.solving.search.gates import Gates
from qcomp.solving.search.routes import bits_of


@dataclass(frozen=True, eq=False)
class Graphs:
    """`bits` choose each part. Where that takes more than a variable, new `gates` stand for it."""

    held: list[Constraint]
    parts: list[Part]
    bits: list[Array]
    gates: Gates

    @staticmethod
    def found_in(program: Program) -> Graphs:
        held = [
            each
            for each in program.hard
            if {condition.word for condition in each.graph_conditions} == {"connected"}
            and not each.scaled.rows.never.any()
        ]
        parts = [condition.part for each in held for condition in each.graph_conditions]
        first = size = len(program.variables)
        bits, sums = [], []
        for part in parts:
            own = bits_of(part.chosen)
            if own is None or not program.is_declared[own].all():
                own, size = size + np.arange(len(part.chosen)), size + len(part.chosen)
                sums.append(part.chosen)
            bits.append(own)
        return Graphs(held, parts, bits, Gates.of(np.arange(first, size), Polynomials.concat(sums)))

    def arrays(self, prices: Array, one: int) -> dict[str, Any]:
        vertex_start = starts_of(np.array([part.size for part in self.parts], np.int64))
        vertex_of, graph_of = np.full((2, one + 1), NONE)
        lines, vertices, terminals = [np.zeros((3, 0), np.int64)], [], []
        for graph, (part, bits) in enumerate(zip(self.parts, self.bits)):
            first = vertex_start[graph]
            own = bits if part.over_edges else np.full(len(part.tails), one)
            ends = np.array([own, first + part.tails, first + part.heads])
            lines.append(ends[:, np.argsort(prices[own], kind="stable")])
            vertices.append(np.full(part.size, one) if part.over_edges else bits)
            terminals.append(first + join([] if part.terminals is None else [part.terminals]))
            vertex_of[bits] = first + (part.tails if part.over_edges else np.arange(part.size))
            graph_of[bits] = graph
        variable, tails, heads = np.hstack(lines)
        ends = np.append(tails, heads)
        return {
            "graphs": len(self.parts),
            "vertex_start": vertex_start,
            "vertex_variable": join(vertices),
            "is_terminal": mask_of(join(terminals), vertex_start[-1]),
            "has_terminals": [part.terminals is not None for part in self.parts],
            "is_over_edges": [part.over_edges for part in self.parts],
            "line_start": starts_of(np.array([len(part.tails) for part in self.parts], np.int64)),
            "line_variable": variable,
            "line_tail": tails,
            "line_head": heads,
            "around_start": starts_by_owner(ends, vertex_start[-1]),
            "around_line": np.tile(np.arange(len(tails)), 2)[sort_order(ends)],
            "vertex_of": vertex_of,
            "graph_of": graph_of,
        }
