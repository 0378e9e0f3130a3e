"""Check the finished matrix against the problem, without trusting the compiler's own proof.

The exit status is 0 if that is proved, and 1 if it is refuted or unknown.
"""

from __future__ import annotations

import argparse

from qcomp.cli.answers import print_solution, solution_json
from qcomp.cli.problem_arguments import add_problem, model_from
from qcomp.cli.terminal import print_json
from qcomp.model.model import compiled_of
from qcomp.qubo_files.table import read_qubo
from qcomp.verifying.verify import verify

EXAMPLE = "qcomp verify dominating_set --example --penalty 0.5"

_MOST_DIFFERENCES = 40


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument(
        "--qubo", metavar="FILE", help="check your own matrix, in the same bit order"
    )
    parser.add_argument(
        "--from", "--format", dest="qubo_format", metavar="F", help="the format of that file"
    )
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="60 by default"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> int:
    model = model_from(options)
    qubo = options.qubo and read_qubo(options.qubo, options.qubo_format)
    verdict = verify(model, qubo=qubo, time_limit=options.time_limit)
    wrong, differences = verdict.counterexample, verdict.differences
    if options.json:
        details = {
            "counterexample": wrong and solution_json(compiled_of(model).program, wrong),
            "differences": [each._asdict() for each in differences],
        }
        print_json({"status": verdict.status, "reason": verdict.reason, **details})
    else:
        print(f"{verdict.status}: {verdict.reason}")
        if wrong:
            print_solution(compiled_of(model).program, wrong)
        if qubo:
            print(f"entries that differ from the compiled matrix: {len(differences):,}")
        for row, column, given, compiled in differences[:_MOST_DIFFERENCES]:
            print(f"  {row}, {column}: {given:.12g}, not {compiled:.12g}")
        if len(differences) > _MOST_DIFFERENCES:
            print("  ... --json lists them all")
    return int(verdict.status != "proved")
