"""Rewrite .qp files in the one layout. A file that does not parse is left as it is."""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from qcomp.cli.terminal import report_error
from qcomp.cli.wildcards import with_wildcards_expanded
from qcomp.errors import Code, DataError, QcompError
from qcomp.formatting.formatter import formatted, line_end_of
from qcomp.support.files import (
    STANDARD_STREAM,
    decode,
    display_name,
    plain_lines,
    read_bytes,
    write_safely,
)
from qcomp.support.source import Source

EXAMPLE = "qcomp format --check models"

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a .qp file, a folder of them, or - for standard input and output",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="change nothing, and exit with 1 if a file would change",
    )


def run(options: argparse.Namespace) -> int:
    status = 0
    for path in _paths(options.files):
        try:
            if _format_file(path, options.check) and options.check:
                status = max(status, 1)
        except QcompError as error:
            report_error(error, as_json=False)
            status = 2
    return status


def _paths(arguments: list[str]) -> list[str]:
    """A folder stands for the .qp files beneath it, but for those in hidden folders."""
    paths = []
    for argument in with_wildcards_expanded(arguments):
        folder = Path(argument)
        if argument == STANDARD_STREAM or not os.path.isdir(argument):
            paths.append(argument)
            continue
        for path in sorted(folder.rglob("*.qp")):
            is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
            paths += [str(path)] if path.is_file() and not is_hidden else []
    return list(dict.fromkeys(paths))


def _format_file(path: str, only_check: bool) -> bool:
    """Whether the layout differs."""
    name, content = display_name(path), read_bytes(path, ceiling="source")
    text = decode(content, name)
    laid_out = formatted(Source(name, text))
    differs = laid_out != text
    new_content = _saved_like(content, text, laid_out, name) if differs else content
    if only_check:
        if differs:
            print(f"would format {name}")
    elif path == STANDARD_STREAM:
        sys.stdout.buffer.write(new_content)
    elif differs:
        write_safely(path, [new_content])
        print(f"formatted {name}")
    return differs


def _saved_like(content: bytes, text: str, new_text: str, name: str) -> bytes:
    """The new text, with the encoding, byte-order mark and line ends of the old one."""
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            if plain_lines(saved := content.decode(encoding)) == text:
                mark = "\ufeff" * saved.startswith("\ufeff")
                return (mark + new_text.replace("\n", line_end_of(saved))).encode(encoding)
    message = f"cannot write {name} in the encoding that it has"
    raise DataError(Code.UNWRITABLE_FILE, message, note="save the file as UTF-8")
