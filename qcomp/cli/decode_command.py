"""Read an outside solver's output back in the problem's terms.

Give the .qpm file that was saved with the QUBO, or the same data and options as it had.
"""

from __future__ import annotations

import argparse

from qcomp.cli.answers import add_answer_options, check_answer_format, deliver
from qcomp.cli.problem_arguments import add_problem, model_from
from qcomp.limits import limited
from qcomp.model.samples import ORDERS
from qcomp.solving.sample_files import read_samples

EXAMPLE = "qcomp decode q3.qpm --sample bits.txt -o answer.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    kinds = "bits, spins, qbsolv's output, JSON by label, counts, or a sample set"
    parser.add_argument("--sample", required=True, metavar="FILE", help=kinds)
    parser.add_argument(
        "--order",
        choices=ORDERS,
        help="where bit 0 stands in a string: first, or last as in Qiskit",
    )
    add_answer_options(parser)


def run(options: argparse.Namespace) -> int:
    check_answer_format(options)
    model = model_from(options)
    with limited():
        result = read_samples(model, options.sample, options.order)
    lowest = None if result.best else model.decode(min(result._reads.bits, key=model.energy))
    return deliver(result, options, lowest)
