"""The `qcomp` command. Each subcommand is a module with `configure` and `run`."""

from __future__ import annotations

import argparse
import os
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from qcomp import __version__
from qcomp.cli.narrow_encodings import use_stand_ins
from qcomp.cli.outputs import check_output
from qcomp.cli.terminal import report_error, show_warning
from qcomp.errors import Code, InfeasibleError, QcompError, QcompWarning, SolverError, did_you_mean
from qcomp.support.signals import ending_as_interrupt

COMMANDS = {
    "compile": "write a problem's QUBO",
    "solve": "find a solution, in the problem's own names",
    "tune": "fit the QUBO's penalties to a sampler or a chip",
    "verify": "check that the QUBO's ground states are the problem's optima",
    "explain": "show how the QUBO was derived",
    "decode": "read an outside solver's bits",
    "embed": "place the QUBO on a chip",
    "plot": "draw the matrix, a solution, the reads or an embedding",
    "sweep": "tabulate many instances and settings",
    "convert": "change a QUBO file's format",
    "check": "find mistakes in a .qp file, without data",
    "format": "rewrite .qp files in the one layout",
    "lsp": "run the language server, for an editor",
    "list": "show the shipped problems",
    "completion": "print the script for shell completion",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """0 if done; 1 if infeasible, refuted or nothing was found; 2 for bad input or usage."""
    started = time.monotonic()
    use_stand_ins(sys.stdout)
    use_stand_ins(sys.stderr)
    options = _parse(list(sys.argv[1:] if arguments is None else arguments))
    options.started = started
    try:
        with warnings.catch_warnings(), ending_as_interrupt():
            warnings.simplefilter("default", QcompWarning)
            warnings.showwarning = show_warning
            check_output(options)
            status: int = options.run(options)
        sys.stdout.flush()
        return status
    except QcompError as error:
        report_error(error, as_json=getattr(options, "json", False))
        found_nothing = isinstance(error, InfeasibleError | SolverError)
        return 1 if found_nothing and error.code not in (Code.BAD_EMBEDDING, Code.NO_ACCESS) else 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
        if isinstance(error, BrokenPipeError):
            return 0
        print(f"error: {error}", file=sys.stderr)
        return 2


def _parse(arguments: list[str]) -> argparse.Namespace:
    """Only the chosen subcommand is imported, unless the shell is asking about all of them."""
    if arguments and arguments[0] in COMMANDS:
        parser = argparse.ArgumentParser(f"qcomp {arguments[0]}")
        _configure(parser, arguments[0])
        return parser.parse_intermixed_args(arguments[1:])
    parser = argparse.ArgumentParser(
        "qcomp",
        description="Compiles objectives and constraints to QUBO matrices, with proved weights.",
        epilog="example:\n  qcomp solve dominating_set --example",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"qcomp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    parsers = {name: commands.add_parser(name, help=summary) for name, summary in COMMANDS.items()}
    if "_ARGCOMPLETE" in os.environ:
        import argcomplete

        for name, each in parsers.items():
            _configure(each, name)
        argcomplete.autocomplete(parser)
    if arguments and not arguments[0].startswith("-"):
        parser.error(
            f"there is no command `{arguments[0]}`; "
            f"{did_you_mean(arguments[0], COMMANDS) or 'see qcomp --help'}"
        )
    if not arguments:
        parser.exit(2, parser.format_help())
    return parser.parse_args(arguments)


def _configure(parser: argparse.ArgumentParser, name: str) -> None:
    module = import_module(f"qcomp.cli.{name}_command")
    parser.description, parser.epilog = module.__doc__, f"example:\n  {module.EXAMPLE}"
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.set_defaults(run=module.run)
    module.configure(parser)
