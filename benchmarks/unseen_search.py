"""The search, the default solver and CP-SAT on ten problems that the search was not made on.

python -m benchmarks.unseen_search
"""

from __future__ import annotations

import warnings
from typing import Any

import networkx as nx
import numpy as np

import qcomp

SECONDS = 6


def problems() -> dict[str, tuple[str, dict[str, Any]]]:
    whole = np.random.default_rng(77).integers

    def distances(count: int) -> Any:
        places = whole(0, 500, (count, 2))
        return np.rint(np.hypot(*(places[:, None] - places).T)).astype(int)

    return {
        "parallel_tardiness": (
            """
given p[0..39], due[0..39], w[0..39]: int
var s[0..39]: int in 0..260
var m[0..39]: one of 1..3
minimize sum(w[j] * max(0, s[j] + p[j] - due[j]) for j in 0..39)
require for k in 1..3: no_overlap((s[j], p[j], m[j] == k) for j in 0..39)
""",
            {"p": whole(3, 25, 40), "due": whole(20, 140, 40), "w": whole(1, 6, 40)},
        ),
        "open_shop": (
            """
given p[0..7, 0..7]: int
var s[0..7, 0..7]: int in 0..700
minimize max(s[j, k] + p[j, k] for j in 0..7, k in 0..7)
require for j in 0..7: no_overlap((s[j, k], p[j, k]) for k in 0..7)
require for k in 0..7: no_overlap((s[j, k], p[j, k]) for j in 0..7)
""",
            {"p": whole(5, 90, (8, 8))},
        ),
        "capacitated_sites": (
            """
given c[0..119, 0..24], f[0..24], d[0..119]: int
var open[0..24]: binary
var at[0..119]: one of 0..24
minimize sum(f[s] * open[s] for s in 0..24) + sum(c[i, at[i]] for i in 0..119)
require for s in 0..24: sum(d[i] * (at[i] == s) for i in 0..119) <= 260 * open[s]
""",
            {"c": distances(145)[:120, 120:], "f": whole(400, 900, 25), "d": whole(5, 30, 120)},
        ),
        "linear_arrangement": (
            """
given G: graph
var at[V]: one of 1..size(V)
minimize sum(abs(at[u] - at[v]) for (u, v) in E)
require all different at
""",
            {"G": nx.gnm_random_graph(50, 120, seed=3)},
        ),
        "k_partition": (
            """
given G: graph
var part[V]: one of 1..6
minimize sum(part[u] != part[v] for (u, v) in E)
require for k in 1..6: sum(part[v] == k for v in V) == 50
""",
            {"G": nx.random_geometric_graph(300, 0.11, seed=3)},
        ),
        "dispersion": (
            """
given d[0..149, 0..149]: int
var x[0..149]: binary
maximize sum(d[i, j] * x[i] * x[j] for i in 0..149, j in 0..149 if i < j)
require sum(x) == 25
""",
            {"d": whole(0, 100, (150, 150))},
        ),
        "exam_slots": (
            """
given G: graph
var t[V]: one of 1..14
require for (u, v) in E: t[u] != t[v]
prefer for (u, v) in E: abs(t[u] - t[v]) > 1 otherwise pay 1
""",
            {"G": nx.gnm_random_graph(120, 1300, seed=3)},
        ),
        "latency": (
            """
given d[0..39, 0..39]: int
var v[0..39]: one of 0..39
minimize sum((39 - t) * d[v[t], v[t + 1]] for t in 0..38)
require all different v
require v[0] == 0
""",
            {"d": distances(40)},
        ),
        "lot_sizing": (
            """
given need[0..5, 1..20], setup[0..5]: int
var make[0..5, 1..20]: int in 0..200
let stock[p in 0..5, t in 1..20] = sum(make[p, u] - need[p, u] for u in 1..t)
minimize sum(setup[p] * (make[p, t] > 0) + stock[p, t] for p in 0..5, t in 1..20)
require for p in 0..5, t in 1..20: stock[p, t] >= 0
require for t in 1..20: sum(make[0..5, t]) <= 260
""",
            {"need": whole(5, 45, (6, 20)), "setup": whole(60, 250, 6)},
        ),
        "max_coverage": (
            """
given G: graph
given w[V]: int
var x[V]: binary
maximize sum(w[v] * any(x[N[v]]) for v in V)
require sum(x) <= 60
""",
            {"G": nx.random_geometric_graph(1500, 0.05, seed=3), "w": whole(1, 50, 1500)},
        ),
    }


def main() -> None:
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    print("| Problem | Sense | Search | Default | CP-SAT |" + "\n" + "|---" * 5 + "|")
    for name, (text, data) in problems().items():
        problem = qcomp.load_problem(text, data)
        answers = [
            qcomp.solve(problem, solver, seed=1, time_limit=SECONDS).best
            for solver in ("search", "auto", "exact")
        ]
        cells = " | ".join(str(each and each.objective) for each in answers)
        print(f"| {name} | {problem.sense} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
