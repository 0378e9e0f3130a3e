"""Sends a QUBO to a file or to standard output."""

from __future__ import annotations

import argparse
import sys

from qcomp.cli.problem_arguments import limits_in
from qcomp.limits import limited
from qcomp.model.model import Model
from qcomp.qubo_files.table import FORMATS, as_bytes, warn_of_losses, write_qubo
from qcomp.support.files import STANDARD_STREAM


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", "--to", metavar="F", help=", ".join(FORMATS))


def write_output(model: Model, options: argparse.Namespace, format_name: str) -> None:
    with limited(limits_in(options)):
        if options.output == STANDARD_STREAM:
            sys.stdout.buffer.writelines(as_bytes(model, format_name))
            sys.stdout.buffer.flush()
            warn_of_losses(model, format_name)
        else:
            write_qubo(model, options.output, format_name)
