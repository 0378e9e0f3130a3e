"""Read an outside solver's output back in the problem's terms.

Give the same data and options as when the QUBO was compiled.
"""

from __future__ import annotations

import argparse

from qcomp.cli.answers import print_result
from qcomp.cli.problem_arguments import add_problem, model_from
from qcomp.limits import limited
from qcomp.model.samples import ORDERS
from qcomp.solving.sample_files import read_samples

EXAMPLE = "qcomp decode dominating_set --example --sample bits.txt"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    kinds = "bits, spins, qbsolv's output, JSON by label, counts, or a sample set"
    parser.add_argument("--sample", required=True, metavar="FILE", help=kinds)
    parser.add_argument(
        "--order",
        choices=ORDERS,
        help="where bit 0 stands in a string: first, or last as in Qiskit",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> int:
    model = model_from(options)
    with limited():
        result = read_samples(model, options.sample, options.order)
    lowest = None if result.best else model.decode(min(result._bits, key=model.energy))
    return print_result(result, options.json, lowest)
