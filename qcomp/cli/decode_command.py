"""Read an outside solver's output back in the problem's terms, or check an edited answer.

For bits, give the .qpm file that was saved with the QUBO, or the same data and options as it had.
"""

from __future__ import annotations

import argparse

from qcomp.cli.answers import add_answer_options, check_answer_format, deliver
from qcomp.cli.problem_arguments import add_problem
from qcomp.cli.samples import judged_sample
from qcomp.model.samples import ORDERS

EXAMPLE = "qcomp decode q3.qpm --sample bits.txt -o answer.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    kinds = "bits, spins, qbsolv's output, JSON by label, counts, a sample set, or an answer"
    parser.add_argument("--sample", required=True, metavar="FILE", help=kinds)
    parser.add_argument(
        "--order",
        choices=ORDERS,
        help="where bit 0 stands in a string: first, or last as in Qiskit",
    )
    add_answer_options(parser)


def run(options: argparse.Namespace) -> int:
    check_answer_format(options)
    result = judged_sample(options)
    lowest = result._shown or result.model.decode(min(result._reads.bits, key=result.model.energy))
    return deliver(result, options, lowest)
