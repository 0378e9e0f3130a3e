"""Solve a problem, and print the best answer in its own names. Ctrl-C prints the best so far."""

from __future__ import annotations

import argparse
import sys
import warnings

from qcomp.cli.answers import add_answer_options, check_answer_format, deliver
from qcomp.cli.problem_arguments import add_problem, compile_arguments, model_from, summarise
from qcomp.cli.solver_arguments import add_solver, default_solver, solved
from qcomp.cli.terminal import print_facts
from qcomp.language.catalogue import is_saved_model
from qcomp.lowering.options import EVERYTHING
from qcomp.model.model import Model, Result, compiled_of
from qcomp.solving.solve import Interrupted

EXAMPLE = "qcomp solve dominating_set --example"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "2, or 0 for the exact solver")
    add_solver(parser)
    parser.add_argument("--jobs", type=int, metavar="N", help="how many cores to use (default all)")
    parser.add_argument("--start", metavar="FILE", help="search on from this answer, in JSON")
    add_answer_options(parser)


def run(options: argparse.Namespace) -> int:
    check_answer_format(options)
    options.solver = options.solver or default_solver(options)
    model = _model(options)
    if options.solver != "exact" or options.level is not None:
        summarise(model)
    else:
        print_facts(
            (("inferred", line) for line in compiled_of(model).program.inferred), sys.stderr
        )
    try:
        result = solved(model, options)
    except Interrupted as stop:
        print("interrupted: this is the best so far", file=sys.stderr)
        result = stop.result
    if result.best is None:
        print(f"try {_remedies(result, options)}", file=sys.stderr)
    return deliver(result, options)


def _model(options: argparse.Namespace) -> Model:
    """The exact solver reads no matrix, so it gets the cheapest, and the constraints as written."""
    if is_saved_model(options.spec):
        return model_from(options)
    if options.level is not None or options.solver != "exact":
        return model_from(options, optimize=2 if options.level is None else options.level)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "64-bit floats")
        return model_from(
            options,
            optimize=0,
            encoding={EVERYTHING: "sparse"} | compile_arguments(options)["encoding"],
        )


def _remedies(result: Result, options: argparse.Namespace) -> str:
    if options.solver == "exact":
        return "a longer --time-limit"
    if options.solver == "search":
        return "a longer --time-limit; or --solver exact, which tells whether there is any solution"
    remedies = ["leaving out --penalty, so that the weights are proved"] * bool(
        options.penalty and not result.model.exact
    )
    remedies += ["a larger --chain-strength"] * (result.info.get("reads_with_breaks", 0) > 0.5)
    return "; ".join(
        [
            *remedies,
            "more --reads or --sweeps",
            "--solver tabu",
            "or --solver exact, which tells whether there is any solution",
        ]
    )
