"""Solve many instances at many settings, to a CSV with the columns of the paper's tables.

Repeat -O, --target, any solver option, or --penalty or --encoding for one name, to get a row for
each combination. With -o, the same command goes on where it stopped, and `qcomp plot` draws the
table.
The exit status is 1 if a row failed.
"""

from __future__ import annotations

import argparse
import hashlib
import itertools
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from qcomp.cli.problem_arguments import add_compile_options, add_spec, compile_arguments, data_item
from qcomp.cli.solver_arguments import add_solver, solver_settings
from qcomp.cli.terminal import print_json, progress_line, show_warning
from qcomp.cli.wildcards import with_wildcards_expanded
from qcomp.errors import Code, QcompError, SpecError, plural
from qcomp.language.catalogue import source_of
from qcomp.language.checker import read_spec
from qcomp.lowering.options import FAVOURS, Options
from qcomp.solving.sweeps.row import Task
from qcomp.solving.sweeps.table import SweepTable
from qcomp.solving.sweeps.workers import finished_rows
from qcomp.support.control import positive
from qcomp.support.files import read_bytes, split_part
from qcomp.targets import target_of

EXAMPLE = "qcomp sweep dominating_set graphs/*.alist -O0 -O1 --topology chimera:12 -o table.csv"


def configure(parser: argparse.ArgumentParser) -> None:
    add_spec(parser)
    parser.add_argument(
        "data", nargs="+", metavar="FILE", help="one instance each; NAME=VALUE goes to all"
    )
    parser.add_argument(
        "-O", dest="levels", type=int, choices=(0, 1, 2), action="append", help="0 by default"
    )
    add_compile_options(parser, many_targets=True)
    add_solver(parser, repeatable=True)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="the CSV file; standard output otherwise"
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="local processes (default one per core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    parser.add_argument("--json", action="store_true", help="print the rows as JSON")


def run(options: argparse.Namespace) -> int:
    positive("jobs", options.jobs, whole=True)
    tasks = {(task.file, str(task.level), task.key): task for task in _tasks(options)}
    table = SweepTable(options.output, list(tasks))
    waiting = [
        task for key, task in tasks.items() if key not in table.rows or table.rows[key].get("error")
    ]
    with progress_line("rows") as progress:
        for done, row in enumerate(
            finished_rows(waiting, options.jobs, options.scheduler), len(tasks) - len(waiting) + 1
        ):
            table.add(row)
            progress(done, len(tasks))
    rows = [table.rows[key] for key in tasks]
    if options.json:
        print_json({"rows": rows})
    elif not options.output:
        sys.stdout.write(table.text())
    failures = [row for row in rows if row.get("error")]
    for row in failures[:5]:
        show_warning(f"{row['file']} at -O{row['level']} failed: {row['error']}")
    failed = len(failures)
    print(
        f"{plural(len(rows), 'row')}: {len(rows) - len(waiting):,} done before, {failed:,} failed",
        file=sys.stderr,
    )
    return int(failed > 0)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


def _content_mark(value: object) -> str:
    """A row is only done if its files are still the same."""
    if not isinstance(value, Path):
        return ""
    with suppress(QcompError):  # the row will say what is wrong
        return ":" + _digest(read_bytes(split_part(value)[0]))
    return ""


def _compilations(options: argparse.Namespace) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """Each combination of one value for each name, as text and as compile_problem's arguments."""
    by_name: dict[tuple[str, str], list[str]] = defaultdict(list)
    for flag in ("penalty", "encoding"):
        for value in getattr(options, flag) or ():
            by_name[flag, value.rpartition("=")[0]].append(value)
    targets = [None if each == "none" else each for each in options.target or ["none"]]
    for target in targets:
        if target != "qpu":
            target_of(target)
    for target, *values in itertools.product(targets, *by_name.values()):
        chosen = [(flag, value) for (flag, _), value in zip(by_name, values)]
        given = {
            flag: [value for own, value in chosen if own == flag]
            for flag in ("penalty", "encoding")
        }
        arguments = compile_arguments(
            argparse.Namespace(**vars(options) | given | {"target": target})
        )
        Options.of(0, arguments["penalty"], arguments["encoding"])
        chosen += [("favour", options.favour)] * (options.favour not in (None, FAVOURS[0]))
        chosen += [("target", target)] * bool(target)
        yield [f"{flag}={value}" for flag, value in chosen], arguments


def _tasks(options: argparse.Namespace) -> list[Task]:
    """What is wrong for every row is refused here, before any is run."""
    source = source_of(options.spec)
    name, compilations = read_spec(source).name, list(_compilations(options))
    items = {
        each: data_item(each, options.data_format) for each in with_wildcards_expanded(options.data)
    }
    shared = {argument: item for argument, item in items.items() if item.name}
    if len(shared) == len(items) or "-" in items:
        raise SpecError(Code.BAD_OPTION, "a sweep needs a file for each instance, without a NAME=")
    fixed = [f"problem={name}:{_digest(source.text.encode())}"]
    fixed += [f"{argument}{_content_mark(item.value)}" for argument, item in shared.items()]
    marks = {file: f"data{_content_mark(item.value)}" for file, item in items.items()}
    choices = {"seed": [1]} | solver_settings(options)
    combinations = [dict(zip(choices, values)) for values in itertools.product(*choices.values())]
    return [
        Task(
            source.text + "\n",
            file,
            level,
            tuple(shared.values()),
            options.data_format,
            arguments,
            settings,
            " ".join(
                [
                    *fixed,
                    *flags,
                    marks[file],
                    *(f"{key}={value}" for key, value in sorted(settings.items())),
                ]
            ),
            os.getcwd(),
        )
        for file in items.keys()
        if file not in shared
        for level in options.levels or [0]
        for flags, arguments in compilations
        for settings in combinations
    ]
