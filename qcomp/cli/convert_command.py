"""Convert a QUBO file. The extensions pick the formats; - is a standard stream."""

from __future__ import annotations

import argparse

from qcomp.cli.problem_arguments import add_limit, limits_in
from qcomp.cli.qubo_output import add_format, write_output
from qcomp.limits import limited
from qcomp.qubo_files.table import format_for, read_qubo

EXAMPLE = "qcomp convert q3.qubo q3.mtx.gz"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN")
    parser.add_argument("output", metavar="OUT")
    parser.add_argument(
        "--from", "--data-format", dest="source_format", metavar="F", help="the format of IN"
    )
    add_format(parser)
    add_limit(parser)


def run(options: argparse.Namespace) -> int:
    format_name = format_for(options.output, options.format)
    with limited(limits_in(options)):
        model = read_qubo(options.input, options.source_format)
    write_output(model, options, format_name)
    return 0
