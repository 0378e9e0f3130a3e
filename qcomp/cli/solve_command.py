"""Solve a problem, and print the best answer in its own names. Ctrl-C prints the best so far."""

from __future__ import annotations

import argparse
import sys

from qcomp.builder.style import FOR_CP_SAT, FOR_SEARCH
from qcomp.cli.answers import add_answer_options, check_answer_format, deliver
from qcomp.cli.problem_arguments import (
    add_problem,
    model_from,
    problem_from,
    summarise,
    summarise_data,
)
from qcomp.cli.solver_arguments import add_solver, default_solver, needs_a_matrix, solved
from qcomp.cli.terminal import print_facts
from qcomp.compiler import Problem, program_of
from qcomp.language.catalogue import is_saved_model
from qcomp.model.model import Model, Result, compiled_of
from qcomp.model.summaries import presolve_summary
from qcomp.solving.solve import Interrupted

EXAMPLE = "qcomp solve dominating_set --example"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "2, or 0 for the exact solver")
    add_solver(parser)
    parser.add_argument("--jobs", type=int, metavar="N", help="how many cores to use (default all)")
    parser.add_argument("--start", metavar="FILE", help="go on from this answer, or a part of one")
    parser.add_argument("--solutions", type=int, metavar="K", help="give up to K different answers")
    add_answer_options(parser)


def run(options: argparse.Namespace) -> int:
    check_answer_format(options)
    is_named, options.solver = bool(options.solver), options.solver or default_solver(options)
    subject = _model(options) if needs_a_matrix(options) else _problem(options)
    if not is_named and _is_made_for_a_machine(subject, options):
        options.solver = (
            None  # its one matrix is annealed, with the noise of its chip if it has one
        )
    try:
        result = solved(subject, options)
    except Interrupted as stop:
        print("interrupted: this is the best so far", file=sys.stderr)
        result = stop.result
    if isinstance(subject, Problem) and (presolved := result._reads.presolved).level:
        print(f"{subject.name} at -O{presolved.level}", file=sys.stderr)
        print_facts([("presolve", presolve_summary(presolved))], sys.stderr, "  ")
    if result.best is None:
        print(f"try {_remedies(result, options)}", file=sys.stderr)
    return deliver(result, options)


def _is_made_for_a_machine(subject: Model | Problem, options: argparse.Namespace) -> bool:
    """A saved model may have a target, or be tuned, though no option says so."""
    asks_for_search = any((options.start, options.sampler, options.max_bits, options.max_calls))
    if isinstance(subject, Problem) or asks_for_search:
        return False
    return bool(compiled_of(subject).options.target or subject.tuning)


def _model(options: argparse.Namespace) -> Model:
    if is_saved_model(options.spec) or options.level is not None:
        model = model_from(options)
    else:
        model = model_from(
            options, optimize=0 if options.solver == "exact" else 1 if options.solutions else 2
        )
    if options.solver != "exact" or options.level is not None:
        summarise(model)
    return model


def _problem(options: argparse.Namespace) -> Problem:
    problem = problem_from(options)
    summarise_data(program_of(problem, FOR_CP_SAT if options.solver == "exact" else FOR_SEARCH))
    return problem


def _remedies(result: Result, options: argparse.Namespace) -> str:
    if options.solver in ("exact", "auto"):
        return "a longer --time-limit"
    if options.solver == "search":
        return "a longer --time-limit; or --solver exact, which tells whether there is any solution"
    remedies = ["leaving out --penalty, so that the weights are proved"] * bool(
        options.penalty and not result.model.exact
    )
    remedies += ["`qcomp tune`"] * bool(result.model.penalties and not result.model.tuning)
    remedies += ["a larger --chain-strength"] * (result.info.get("reads_with_breaks", 0) > 0.5)
    return "; ".join(
        [
            *remedies,
            "more --reads or --sweeps",
            "--solver tabu",
            "or --solver exact, which tells whether there is any solution",
        ]
    )
