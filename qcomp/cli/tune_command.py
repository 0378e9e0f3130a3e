"""Fit a problem's penalties to a sampler, by its reads, and write the QUBO that does best.

With a chip as --target, the default sampler simulates that chip. A .qpm file keeps the chains and
the way back to the problem's names. Ctrl-C writes the best so far.
"""

from __future__ import annotations

import argparse
import sys

from qcomp.cli.problem_arguments import add_problem, model_from, summarise
from qcomp.cli.qubo_output import add_format, write_output
from qcomp.cli.terminal import progress_line
from qcomp.language.catalogue import is_saved_model
from qcomp.qubo_files.table import format_for
from qcomp.solving.tuning.readers import SAMPLERS
from qcomp.solving.tuning.tune import Interrupted, tune_under
from qcomp.support.control import Control

EXAMPLE = "qcomp tune knapsack --example --reads 500 --seed 1 -o knapsack.qpm"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "1")
    parser.add_argument("--sampler", choices=SAMPLERS, default="anneal", help="anneal by default")
    parser.add_argument("--reads", type=int, metavar="N", help="the most in all (default 1,000)")
    parser.add_argument("--seed", type=int, metavar="N", help="makes the run repeatable")
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="stop with the best so far"
    )
    parser.add_argument(
        "-o", "--output", default="-", metavar="FILE", help="its extension picks the format"
    )
    add_format(parser)


def run(options: argparse.Namespace) -> int:
    format_name = format_for(options.output, options.format)
    has_level = options.level is not None or is_saved_model(options.spec)
    model = model_from(options) if has_level else model_from(options, optimize=1)
    with progress_line("reads") as progress:
        control = Control(options.seed, options.time_limit, None, progress, started=options.started)
        try:
            model = tune_under(control, model, options.sampler, options.reads)
        except Interrupted as stop:
            model = stop.result
    if control.interrupted:
        print("interrupted: this is the best so far", file=sys.stderr)
    write_output(model, options, format_name)
    summarise(model)
    return 0
