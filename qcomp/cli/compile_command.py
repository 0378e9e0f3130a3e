"""Compile a problem to a QUBO. It goes to standard output, and a summary to standard error."""

from __future__ import annotations

import argparse
import sys

from qcomp.cli.problem_arguments import add_problem, model_from, summarise
from qcomp.cli.qubo_output import add_format, write_output
from qcomp.model.model import compiled_of
from qcomp.qubo_files.table import format_for

EXAMPLE = "qcomp compile dominating_set --example -o q3.qubo"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="its extension picks the format"
    )
    add_format(parser)


def run(options: argparse.Namespace) -> int:
    format_name = format_for(options.output, options.format)
    model = model_from(options)
    write_output(model, options, format_name)
    summarise(model)
    if not compiled_of(model).options.level and any(
        len(each.weights) for each in model.penalties.values()
    ):
        print(
            "-O0 is the plain construction; -O1 and -O2 choose forms and weights for sampling.",
            file=sys.stderr,
        )
    return 0
