"""Show how a problem became its QUBO: each penalty, its slack, its weight and the proof."""

from __future__ import annotations

import argparse
import sys

from qcomp.cli.narrow_encodings import html_for
from qcomp.cli.problem_arguments import add_problem, model_from
from qcomp.cli.terminal import print_json
from qcomp.errors import Code, DataError
from qcomp.reports.explain import FORMATS, explain
from qcomp.support.files import suffix_of, write_safely

EXAMPLE = "qcomp explain dominating_set --example --row 'dominated[3]'"


_BY_SUFFIX = {"": "text", ".txt": "text", ".tex": "latex", ".html": "html", ".htm": "html"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--row", metavar="NAME", help="expand one constraint's instance")
    parser.add_argument(
        "--bit", metavar="BIT", help="say what one bit stands for, by number or label"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help=".tex and .html pick the format")
    parser.add_argument("--format", choices=FORMATS)
    parser.add_argument(
        "--json", action="store_true", help="print the figures and the text as JSON"
    )


def run(options: argparse.Namespace) -> int:
    format_name = options.format or _BY_SUFFIX.get(suffix_of(options.output or ""))
    if format_name is None:
        raise DataError(
            Code.UNKNOWN_FORMAT,
            f"a derivation is written to .txt, .tex or .html, not to {options.output}",
        )
    model = model_from(options)
    text = explain(model, format_name, row=options.row, bit=options.bit)
    if options.output:
        write_safely(options.output, [text.encode("utf-8", "backslashreplace")])
    if options.json:
        penalties = {
            name: {"weight": each.weight, "bound": each.bound, "argument": each.argument}
            for name, each in model.penalties.items()
        }
        sizes = {
            "bits": model.num_variables,
            "couplers": model.num_couplers,
            "offset": model.offset,
        }
        print_json(
            {
                "name": model.name,
                **sizes,
                "exact": model.exact,
                "penalties": penalties,
                "text": text,
            }
        )
    elif not options.output:
        sys.stdout.write(html_for(sys.stdout, text) if format_name == "html" else text)
    return 0
