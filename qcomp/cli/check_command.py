"""Find the mistakes in a .qp file that need no data: syntax, names and kinds."""

from __future__ import annotations

import argparse

from qcomp.cli.problem_arguments import add_limit, limits_in
from qcomp.cli.terminal import error_as_json, print_json
from qcomp.errors import QcompError
from qcomp.language.catalogue import is_saved_model, source_of
from qcomp.language.checker import read_spec
from qcomp.limits import limited

EXAMPLE = "qcomp check model.qp --json"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .qp or .qpm file, or - for standard input")
    parser.add_argument(
        "--json", action="store_true", help="print the errors with their places, for an editor"
    )
    add_limit(parser)


def run(options: argparse.Namespace) -> int:
    try:
        with limited(limits_in(options)):
            name = _checked_name(options.file)
    except QcompError as error:
        if not options.json:
            raise
        print_json({"ok": False, "errors": [error_as_json(each) for each in error.errors]})
        return 2
    if options.json:
        print_json({"ok": True, "errors": []})
    else:
        print(f"{name}: no mistakes found")
    return 0


def _checked_name(path: str) -> str:
    if is_saved_model(path):
        from qcomp.qubo_files.table import read_qubo

        return read_qubo(path).name
    return read_spec(source_of(path)).name
