"""The one check that every command which writes a file passes, before any work is done."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import suppress

from qcomp.cli.wildcards import with_wildcards_expanded
from qcomp.errors import Code, DataError, QcompError
from qcomp.support.files import STANDARD_STREAM, check_writable, split_part


def check_output(options: argparse.Namespace) -> None:
    """The file can be written, and is none of the command's inputs, under any name."""
    path = getattr(options, "output", None)
    if path in (None, STANDARD_STREAM):
        return
    check_writable(path)
    if os.path.isfile(path):
        target = os.stat(path)
        if any(os.path.samestat(target, each) for each in _inputs(options)):
            message = f"this would overwrite {path}, which is an input"
            raise DataError(Code.UNWRITABLE_FILE, message, note="choose another name for it")


def _inputs(options: argparse.Namespace) -> Iterator[os.stat_result]:
    """Any other argument that names a file counts, so that no new option can be forgotten."""
    arguments: list[str] = []
    for option, value in vars(options).items():
        if option != "output" and not option.endswith("format"):
            values = value if isinstance(value, list) else [value]
            arguments += [each for each in values if isinstance(each, str)]
    for argument in [*with_wildcards_expanded(arguments), *_shipped_files(options)]:
        for name in (argument, argument.partition("=")[2]):
            with suppress(OSError, ValueError):
                is_stream = name == STANDARD_STREAM
                yield os.fstat(sys.stdin.fileno()) if is_stream else os.stat(split_part(name)[0])


def _shipped_files(options: argparse.Namespace) -> Iterator[str]:
    from qcomp.language.catalogue import example_data, shipped_problem

    with suppress(QcompError, AttributeError):
        yield str(shipped_problem(options.spec))
        yield str(example_data(options.spec))
