"""List the shipped problems, or print one's source."""

from __future__ import annotations

import argparse
import sys

from qcomp.cli.terminal import print_json
from qcomp.language.catalogue import problem_names, shipped_problem

EXAMPLE = "qcomp list knapsack"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument("--json", action="store_true", help="print the sources by name")


def run(options: argparse.Namespace) -> int:
    names = [options.name] if options.name else problem_names()
    sources = {name: shipped_problem(name).read_text("utf-8") for name in names}
    if options.json:
        print_json(sources)
    elif options.name:
        sys.stdout.write(sources[options.name])
    else:
        for name, text in sources.items():
            print(f"{name:<{max(map(len, names))}}  {text.splitlines()[0].removeprefix('# ')}")
    return 0
