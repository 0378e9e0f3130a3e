"""Draws a sweep's table: a panel for each measure, and a mark for each instance and setting."""

from __future__ import annotations

import os
from collections import defaultdict
from typing import Any

import numpy as np

from qcomp.data.textfile import TextFile
from qcomp.solving.sweeps.table import SweepTable
from qcomp.support.files import PathLike

_MEASURES = {
    "percent_optimal": "optimal reads (%)",
    "percent_valid": "feasible reads (%)",
    "physical_qubits": "qubits",
    "logical_qubits": "bits",
}
_MARKERS = "osD^vPX"
_MOST_NAMES = 40

Row = dict[str, str]


def draw_sweep(axes: Any, path: PathLike) -> None:
    file = TextFile.open(path)
    rows = list(SweepTable(os.fspath(path), ()).rows.values())
    measures = [name for name in _MEASURES if any(row.get(name) for row in rows)][:3]
    if not measures:
        raise file.error(None, "this table has no finished row to draw")
    figure, series = axes.figure, _by_setting(rows)
    axes.remove()
    panels = figure.subplots(len(measures), sharex=True, squeeze=False)[:, 0]
    names = {row["file"]: row["graph"] for row in rows}
    place = {file: at for at, file in enumerate(names)}
    for number, (label, own) in enumerate(series.items()):
        shift = 0.7 * ((number + 0.5) / len(series) - 0.5)
        places = [place[row["file"]] + shift for row in own]
        style = {"marker": _MARKERS[number % len(_MARKERS)], "markersize": 5, "linestyle": ""}
        for panel, name in zip(panels, measures):
            values = [_number(row.get(name)) for row in own]
            panel.plot(places, values, label=label, clip_on=False, **style)
    for panel, name in zip(panels, measures):
        panel.set(ylabel=_MEASURES[name], ylim=(0, 100 if name.startswith("percent") else None))
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", color="0.9")
    shown = slice(None, None, -(-len(names) // _MOST_NAMES))
    ticks, labels = [*place.values()][shown], [*names.values()][shown]
    panels[-1].set_xticks(ticks, labels, rotation=90 * (len(ticks) > 6), parse_math=False)
    panels[-1].set_xlim(-0.5, len(names) - 0.5)
    solvers = {row["solver"] for row in rows if row.get("solver")}
    is_simulated = any("simulation" in each for each in solvers)
    panels[0].set_title(
        os.path.basename(file.name) + " (chips are simulated)" * is_simulated, pad=10
    )
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )


def _by_setting(rows: list[Row]) -> dict[str, list[Row]]:
    """A setting is named by what tells it from the others."""
    words = [
        [f"-O{row['level']}", *(each for each in row["settings"].split() if "=" in each)]
        for row in rows
    ]
    common, series = set(words[0]).intersection(*words), defaultdict(list)
    for row, own in zip(rows, words):
        series[" ".join(each for each in own if each not in common) or own[0]].append(row)
    return series


def _number(cell: str | None) -> float:
    try:
        return float(cell or "nan")
    except ValueError:
        return np.nan
