"""The arguments that say which problem to compile, and how."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from qcomp.cli.terminal import print_facts
from qcomp.cli.wildcards import with_wildcards_expanded
from qcomp.compiler import Problem, compile_problem, read_problem
from qcomp.data.scalars import member_from_text
from qcomp.data.supply import DataItem, DataItems
from qcomp.data.textfile import parse_number
from qcomp.errors import Code, QcompWarning, SpecError
from qcomp.foreign.formats import SUFFIXES
from qcomp.language.catalogue import example_data, is_saved_model, problem_names
from qcomp.lowering.options import EVERYTHING, FAVOURS
from qcomp.model.model import Model, compiled_of, model_facts
from qcomp.program.program import Program
from qcomp.qubo_files.table import FORMATS, read_qubo
from qcomp.support.files import STANDARD_STREAM, split_part, suffix_of

_QUBO_SUFFIXES = {each.suffix for each in FORMATS.values()} - {"", ".lp"}


def add_problem(parser: argparse.ArgumentParser, usual_level: str = "0") -> None:
    add_spec(parser)
    parser.add_argument(
        "data",
        nargs="*",
        metavar="DATA",
        help="FILE, - for standard input, NAME=FILE or NAME=VALUE",
    )
    parser.add_argument(
        "--example", action="store_true", help="use a shipped problem's sample data"
    )
    parser.add_argument(
        "-O",
        dest="level",
        type=int,
        choices=(0, 1, 2),
        help=f"the level of optimisation (default {usual_level}; a .qpm keeps its own)",
    )
    parser.add_argument(
        "--fix", metavar="FILE", help="keep the values in this answer, or part of one"
    )
    add_compile_options(parser)
    parser.add_argument(
        "--step",
        action="append",
        metavar="[NAME=]H",
        help="the step of a continuous variable in another tool's model",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="T",
        help="how far a row of long floats there may be moved (default 1e-6; 0 refuses)",
    )


def add_spec(parser: argparse.ArgumentParser) -> None:
    spec = parser.add_argument(
        "spec",
        metavar="SPEC",
        help="a shipped problem; a .qp or .qpm file; LP, MPS, QPLIB, OPB or WBO; or a QUBO",
    )
    spec.completer = _specs  # type: ignore[attr-defined]


def _specs(prefix: str, **_: Any) -> list[str]:
    from argcomplete.completers import FilesCompleter

    return [*problem_names(), *FilesCompleter(("qp", "qpm", *SUFFIXES))(prefix=prefix)]


def add_compile_options(parser: argparse.ArgumentParser, many_targets: bool = False) -> None:
    parser.add_argument(
        "--data-format", metavar="F", help="the data's format, instead of detecting it"
    )
    parser.add_argument(
        "--penalty",
        action="append",
        metavar="[NAME=]W",
        help="your own weight; 0.5x is half of the proved ones",
    )
    parser.add_argument(
        "--encoding",
        action="append",
        metavar="[NAME=]KIND",
        help="log, unary, one_hot, domain_wall, bounded:CAP, paired, sparse or unbalanced",
    )
    parser.add_argument(
        "--favour",
        choices=FAVOURS,
        help="what -O1 and -O2 prefer when they choose encodings (default sampling)",
    )
    parser.add_argument(
        "--target",
        action="append" if many_targets else "store",
        metavar="T",
        help="the machine: a chip such as pegasus:16, qpu or a file; int:N or int:N:M; or gates",
    )
    add_limit(parser)


def add_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--limit", action="append", metavar="NAME=N", help="raise a limit on size")


def compile_arguments(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "penalty": _by_name(options.penalty, "--penalty", _weight),
        "encoding": _by_name(options.encoding, "--encoding", str),
        "limits": limits_in(options),
        **_given_in(options),
        **({} if options.target is None else {"target": options.target}),
    }


def _weight(text: str) -> Any:
    is_multiple = text.endswith("x") and parse_number(text[:-1]) is not None
    return text if is_multiple else parse_number(text)


def _given_in(options: argparse.Namespace) -> dict[str, Any]:
    """Only what was given."""
    given = {
        "step": _by_name(getattr(options, "step", None), "--step", _fraction) or None,
        "tolerance": getattr(options, "tolerance", None),
        "favour": options.favour,
        "fix": getattr(options, "fix", None),
    }
    return {name: value for name, value in given.items() if value is not None}


def _fraction(text: str) -> Fraction | None:
    top, _, bottom = text.partition("/")
    numbers = [parse_number(part) for part in (top, bottom or "1")]
    if None in numbers or not numbers[1]:
        return None
    return Fraction(str(numbers[0])) / Fraction(str(numbers[1]))


def limits_in(options: argparse.Namespace) -> dict[str, Any]:
    return _by_name(options.limit, "--limit", parse_number)


def _by_name(
    settings: Sequence[str] | None, flag: str, parse: Callable[[str], Any]
) -> dict[str, Any]:
    result = {}
    for setting in settings or ():
        name, _, text = setting.rpartition("=")
        result[name or EVERYTHING] = value = parse(text)
        if value is None:
            raise SpecError(Code.BAD_OPTION, f"{flag} takes a number, not `{text}`")
    return result


def data_item(argument: str, data_format: str | None) -> DataItem:
    named = (
        None
        if os.path.exists(argument)
        else re.fullmatch(r"([^\W\d]\w*)=(.*)", argument, re.DOTALL)
    )
    if named is None:
        return DataItem(
            argument if argument == STANDARD_STREAM else Path(argument), format=data_format
        )
    return DataItem(_value(named[2]), named[1], data_format)


def _value(text: str) -> Any:
    """A number, true or false, `1..5`, a list such as `a,b,c`, JSON, or else a path."""
    if (number := parse_number(text)) is not None:
        return number
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text == STANDARD_STREAM or os.path.exists(split_part(text)[0]):
        return text if text == STANDARD_STREAM else Path(text)
    if ends := re.fullmatch(r"(-?\d{1,18})\.\.(-?\d{1,18})", text):
        return range(int(ends[1]), int(ends[2]) + 1)
    if re.match(r'\[|\{\s*"[^"]*"\s*:', text):
        from qcomp.data.readers.structured import read_json
        from qcomp.data.textfile import TextFile

        return read_json(TextFile("the command line", text.encode(errors="replace")))
    if "," in text or text.startswith("{"):
        words = (word.strip(" \"'") for word in text.strip("{}").split(","))
        return [
            member_from_text(w)
            if parse_number(w) is None or re.match(r"0\d", w)
            else parse_number(w)
            for w in words
            if w
        ]
    return text


def names_a_matrix(options: argparse.Namespace) -> bool:
    """Whether SPEC is a saved model or a QUBO, and so needs no compiling."""
    is_qubo = suffix_of(options.spec) in _QUBO_SUFFIXES and not options.data
    return is_qubo or is_saved_model(options.spec)


def model_from(options: argparse.Namespace, **overrides: Any) -> Model:
    if is_saved_model(options.spec):
        return _saved_model(options, overrides)
    if names_a_matrix(options) and getattr(options, "fix", None):
        message = f"{options.spec} is a matrix already, so --fix cannot take bits out of it"
        raise SpecError(Code.BAD_OPTION, message, note="give the problem that it was compiled from")
    if names_a_matrix(options):
        if options.target:
            message = f"{options.spec} is a matrix already, so it takes no --target"
            raise SpecError(Code.BAD_OPTION, message, note="--topology places a matrix on a chip")
        return read_qubo(options.spec, limits=limits_in(options))
    arguments = {"optimize": options.level or 0, **compile_arguments(options), **overrides}
    return compile_problem(options.spec, _data_in(options), **arguments)


def problem_from(options: argparse.Namespace) -> Problem:
    return read_problem(
        options.spec, _data_in(options), limits=limits_in(options), **_given_in(options)
    )


def _data_in(options: argparse.Namespace) -> DataItems:
    items = [data_item(each, options.data_format) for each in with_wildcards_expanded(options.data)]
    if options.example:
        items.append(DataItem(example_data(options.spec)))
    names = [item.name for item in items if item.name]
    for name in (name for name in names if names.count(name) > 1):
        raise SpecError(Code.BAD_OPTION, f"`{name}` is given twice")
    return DataItems(items)


def _saved_model(options: argparse.Namespace, overrides: dict[str, Any]) -> Model:
    """Only the weights can change: every other option already had its say in grounding."""
    if options.data or options.example:
        note = "for other data, compile the .qp file again"
        raise SpecError(Code.BAD_OPTION, f"{options.spec} has its data in it already", note=note)
    model = read_qubo(options.spec, limits=limits_in(options))
    given = {"optimize": options.level, **compile_arguments(options), **overrides}
    saved = compiled_of(model).options.arguments
    for name, value in given.items():
        if name not in ("penalty", "limits") and value not in (None, {}, saved.get(name)):
            flag = "-O" if name == "optimize" else f"--{name}"
            message = f"{options.spec} is compiled already, so {flag} cannot be changed"
            note = "--penalty can; for the rest, compile the problem again"
            raise SpecError(Code.BAD_OPTION, message, note=note)
    return model.with_penalty(given["penalty"]) if given["penalty"] else model


def summarise_data(program: Program) -> None:
    """For a command that makes no matrix."""
    for message in program.warnings:
        warnings.warn(message, QcompWarning, stacklevel=1)
    print_facts((("inferred", line) for line in program.inferred), sys.stderr)


def summarise(model: Model) -> None:
    print(f"{model.name} at -O{compiled_of(model).options.level}", file=sys.stderr)
    print_facts(model_facts(model), sys.stderr, "  ")
