"""Draw the matrix, a solution, the spread of the reads, a search's progress or an embedding.

With the table of a sweep in the place of SPEC, it draws that.
"""

from __future__ import annotations

import argparse
import io
from typing import Any

from qcomp.chips.embedding import fitted
from qcomp.chips.topologies import topology_of
from qcomp.cli.problem_arguments import add_problem, model_from
from qcomp.cli.solver_arguments import add_solver, solved
from qcomp.errors import Code, DataError
from qcomp.reports.plots import KINDS, plot
from qcomp.solving.hardware.embed import embed
from qcomp.support.files import suffix_of, write_safely

EXAMPLE = "qcomp plot dominating_set --example --kind solution -o q3.png"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--kind", choices=KINDS, help="matrix by default")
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
    options.kind = options.kind or ("sweep" if is_table else "matrix")
    subject: Any = options.spec if is_table else model_from(options)
    if is_table or options.kind == "sweep":
        pass
    elif options.kind == "embedding" and subject.embedding and not options.topology:
        subject = subject.embedding
    elif options.kind == "embedding":
        target = topology_of(options.topology or "pegasus:16")
        if options.embedding:
            subject = fitted(options.embedding, subject, target)
        else:
            subject = embed(subject, target, seed=options.seed, time_limit=options.time_limit or 60)
    elif options.kind != "matrix":
        if options.kind == "progress":
            options.solver = options.solver or "search"
        subject = solved(subject, options)
    picture = io.BytesIO()
    plot(subject, options.kind).savefig(picture, format=suffix[1:], dpi=130)
    write_safely(options.output, [picture.getvalue()])
    return 0
