"""Draw the matrix, a solution, the spread of the reads, a search's progress or an embedding.

With the table of a sweep in the place of SPEC, it draws that.
"""

from __future__ import annotations

import argparse
import io
from typing import Any

from qcomp.chips.embedding import Embedding, fitted
from qcomp.chips.topologies import topology_of
from qcomp.cli.problem_arguments import add_problem, model_from, problem_from
from qcomp.cli.samples import judged_sample
from qcomp.cli.solver_arguments import add_solver, needs_a_matrix, solved
from qcomp.errors import Code, DataError
from qcomp.model.model import Model
from qcomp.reports.plots import KINDS, plot
from qcomp.solving.hardware.embed import embed
from qcomp.support.files import suffix_of, write_safely

EXAMPLE = "qcomp plot dominating_set --example --kind solution -o q3.png"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--kind", choices=KINDS, help="matrix by default; with --sample, solution")
    parser.add_argument("--sample", metavar="FILE", help="draw this answer, and do not solve")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file"
    )
    add_solver(parser)


def run(options: argparse.Namespace) -> int:
    suffix = suffix_of(options.output)
    if suffix not in (".png", ".svg", ".pdf"):
        raise DataError(
            Code.UNKNOWN_FORMAT, f"a plot is written to .png, .svg or .pdf, not to {options.output}"
        )
    is_table = suffix_of(options.spec) == ".csv"
    options.kind = options.kind or (
        "sweep" if is_table else "solution" if options.sample else "matrix"
    )
    subject: Any
    if is_table:
        subject = options.spec
    elif options.sample:
        subject = judged_sample(options)
    elif options.kind == "solution" and not needs_a_matrix(options) and options.level is None:
        subject = solved(problem_from(options), options)
    elif options.kind == "embedding":
        subject = _embedding(model_from(options), options)
    elif options.kind in ("matrix", "sweep"):
        subject = model_from(options)
    else:
        if options.kind == "progress":
            options.solver = options.solver or "search"
        subject = solved(model_from(options), options)
    picture = io.BytesIO()
    plot(subject, options.kind).savefig(picture, format=suffix[1:], dpi=130)
    write_safely(options.output, [picture.getvalue()])
    return 0


def _embedding(model: Model, options: argparse.Namespace) -> Embedding:
    if model.embedding and not options.topology:
        return model.embedding
    target = topology_of(options.topology or "pegasus:16")
    if options.embedding:
        return fitted(options.embedding, model, target)
    return embed(model, target, seed=options.seed, time_limit=options.time_limit or 60)
