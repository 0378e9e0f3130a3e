"""`plot`: Matplotlib figures of a matrix, a solution, reads, a search or an embedding."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from qcomp.chips.embedding import Embedding
from qcomp.errors import Code, SolverError, SpecError, listing, plural
from qcomp.model.model import Model, Result, compiled_of
from qcomp.reports.answer_drawings import draw_solution, picture_of
from qcomp.reports.drawings import draw_embedding
from qcomp.reports.sweep_drawings import draw_sweep
from qcomp.support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("matrix", "solution", "objectives", "progress", "embedding", "sweep")

_MOST_CELLS = 400
_MOST_LABELS = 40
_MOST_BARS = 60


def plot(subject: Model | Result | Embedding | PathLike, kind: str | None = None) -> Figure:
    """A Matplotlib figure: a model's "matrix", an "embedding", or a result's "solution", spread of
    "objectives" or search's "progress". A solution is drawn as routes, a Gantt chart, on its graph,
    in a grid or as bars. For the path of a sweep's table it is the "sweep".

    >>> result = qcomp.solve(qcomp.compile_problem("queens", {"n": 5}), "exact")
    >>> figure = qcomp.plot(result)
    >>> figure.axes[0].get_title()
    'queens: objective 0, optimal'
    >>> figure.savefig("queens.png")
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    if isinstance(subject, Result):
        drawers: dict[str, Any] = {"solution": draw_solution, "objectives": _draw_objectives}
        if "improvements" in subject.info:
            drawers["progress"] = _draw_progress
        program, best = subject._program, subject.best
        kind = kind or ("solution" if best and picture_of(program, best) else "objectives")
    elif isinstance(subject, str | os.PathLike):
        drawers = {"sweep": draw_sweep}
    elif isinstance(subject, Model):
        drawers = {"matrix": _draw_matrix}
    else:
        drawers = {"embedding": draw_embedding} if isinstance(subject, Embedding) else {}
    kind = kind or next(iter(drawers), "plot")
    if kind not in drawers:
        note = (
            f"it has {listing(drawers)}"
            if drawers
            else "plot takes a Model, a Result, an Embedding or the path of a sweep's table"
        )
        raise SpecError(
            Code.BAD_OPTION, f"this {type(subject).__name__} has no {kind} to draw", note=note
        )
    with rc_context({"text.parse_math": False, "font.size": 9}):  # a label's $ is just a $
        figure = Figure(
            figsize=(7, 4.2) if kind in ("objectives", "progress") else (7, 6.2),
            layout="constrained",
        )
        drawers[kind](figure.add_subplot(), subject)
    return figure


def _draw_matrix(axes: Any, model: Model) -> None:
    """A large matrix is binned, and each cell shows its entry of largest size."""
    from matplotlib.colors import AsinhNorm

    size, entries = max(model.num_variables, 1), model.matrix.tocoo()
    width = -(-size // _MOST_CELLS)
    cells = -(-size // width)
    high, low = np.zeros((2, cells, cells))
    np.maximum.at(high, (entries.row // width, entries.col // width), entries.data)
    np.minimum.at(low, (entries.row // width, entries.col // width), entries.data)
    grid = np.where(high >= -low, high, low)
    peak, usual = np.abs(grid).max() or 1, np.median(np.abs(grid[grid != 0])) if grid.any() else 1
    edge = cells * width - 0.5
    norm = AsinhNorm(usual / 2, -peak, peak)
    image = axes.imshow(
        np.ma.masked_equal(grid, 0),
        cmap="RdBu_r",
        norm=norm,
        extent=(-0.5, edge, edge, -0.5),
        interpolation="nearest",
    )
    ticks = sorted(
        {sign * value for sign in (-1, 1) for value in (0, peak, usual if usual < peak / 2 else 0)}
    )
    axes.figure.colorbar(
        image, shrink=0.6, ticks=ticks, format="{x:.3g}", label="entry of Q"
    ).minorticks_off()
    layout = compiled_of(model).layout
    own = layout.codebook.declared_bits
    _mark_blocks(axes, [0, own, own + layout.slack_bits, model.num_variables], size)
    if size <= _MOST_LABELS:
        labels = [label if len(label) <= 24 else label[:22] + "…" for label in model.labels]
        axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=7, parse_math=False)
        axes.set_yticks(range(len(labels)), labels, fontsize=7, parse_math=False)
    binned = f", {width} by {width} to a cell" * (width > 1)
    axes.set_title(
        f"{model.name}: {plural(model.num_variables, 'bit')}, "
        f"{plural(model.num_couplers, 'coupler')}{binned}",
        pad=20,
    )


def _mark_blocks(axes: Any, cuts: Sequence[int], size: int) -> None:
    for name, first, end in zip(("variables", "slack", "helpers"), cuts, cuts[1:]):
        if 0 < first < end:
            for line in (axes.axhline, axes.axvline):
                line(first - 0.5, color="0.2", linewidth=0.7)
        if first < end:
            axes.text(
                (first + end) / 2 / size,
                1.01,
                name,
                transform=axes.transAxes,
                ha="center",
                color="0.35",
            )


def _draw_objectives(axes: Any, result: Result) -> None:
    from matplotlib.ticker import MaxNLocator

    values, feasible, counts = (
        result._objectives,
        result._judged.feasible,
        result._reads.occurrences,
    )
    is_whole = bool(len(values) and (values == np.rint(values)).all())
    bins: Any = _MOST_BARS
    if is_whole and np.ptp(values) < _MOST_BARS:
        bins = np.arange(values.min() - 0.5, values.max() + 1)
    names = [
        f"{name} ({counts[side].sum():,})"
        for name, side in (("feasible", feasible), ("infeasible", ~feasible))
    ]
    sides = (feasible, ~feasible)
    axes.hist(
        [values[s] for s in sides],
        bins,
        weights=[counts[s] for s in sides],
        color=["#2b6cb0", "#dd6b20"],
        label=names,
        rwidth=0.85,
    )
    if result.best is not None:
        axes.axvline(
            result.best.objective,
            color="0.2",
            linestyle=":",
            label=f"best feasible: {result.best.objective:.10g}",
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=is_whole, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(
        xlabel=f"objective (to {result._program.sense})",
        ylabel="reads",
        title=f"{result._name}: {result.solver}",
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)


def _draw_progress(axes: Any, result: Result) -> None:
    """Most gains come early, so the rounds are on a logarithmic scale."""
    if not result.info["improvements"]:
        message = "no feasible solution was found, so there is no progress to draw"
        raise SolverError(Code.SOLVER_FAILED, message)
    rounds, objectives = zip(*result.info["improvements"])
    end, best = max(result.info["rounds"], 1), objectives[-1]
    line = {"where": "post", "marker": "o", "markevery": slice(-1), "markersize": 4}
    axes.step(
        [*rounds, end], [*objectives, best], color="#2b6cb0", label=f"best: {best:.10g}", **line
    )
    bound, spread = result.bound, abs(objectives[0] - best)
    if bound is not None:
        # A distant bound would flatten the line, so then only the legend has it.
        level = bound if abs(bound - best) <= spread else np.nan
        axes.axhline(level, color="0.2", linestyle=":", label=f"proved bound: {bound:.10g}")
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("y", integer=all(isinstance(each, int) for each in objectives))
    axes.set(
        xlim=(-0.2, 1.2 * end),
        xlabel="QUBOs sampled",
        ylabel=f"objective (to {result._program.sense})",
        title=f"{result._name}: {result.solver}",
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
