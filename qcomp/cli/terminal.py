"""What the command prints. Colour and progress appear only on a terminal."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from qcomp.errors import QcompError

_BOLD_RED, _BOLD_YELLOW, _BLUE = "1;31", "1;33", "34"


def _painted(text: str, pattern: str, colour: str) -> str:
    if not sys.stderr.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return text
    return re.sub(pattern, f"\x1b[{colour}m\\g<0>\x1b[0m", text, flags=re.MULTILINE)


def _harmless(text: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda char: ascii(char[0])[1:-1], text)


def error_as_json(error: QcompError) -> dict[str, Any]:
    span = error.span
    place = (
        {
            "file": span.source.name,
            "line": span.line,
            "column": span.column,
            "length": span.end - span.start,
        }
        if span
        else {}
    )
    return {"code": error.code, "message": error.message, "note": error.note, **place}


def report_error(error: QcompError, as_json: bool) -> None:
    text = _painted(_harmless(str(error)), r"^error\[\w+\]|(?<= )\^+$", _BOLD_RED)
    print(_painted(text, r"^ +(-->|\d* ?\||=)", _BLUE), file=sys.stderr)
    if as_json:
        print_json(
            {
                "objective": None,
                "feasible": False,
                "values": None,
                "errors": [*map(error_as_json, error.errors)],
            }
        )


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(
        _painted(f"warning: {_harmless(str(message))}", "^warning", _BOLD_YELLOW), file=sys.stderr
    )


def print_facts(facts: Iterable[tuple[str, str]], stream: TextIO, indent: str = "") -> None:
    for name, text in facts:
        print(_harmless(f"{indent}{name:<10} {text}"), file=stream)


def print_json(document: Any) -> None:
    print(json.dumps(document, default=str))


@contextmanager
def progress_line(unit: str, notes: Sequence[str] = ()) -> Iterator[Callable[[int, int], None]]:
    """Shown after the first second, and wiped at the end. `notes` may grow; the last is shown."""
    started, is_shown = time.monotonic(), False

    def show(done: int, planned: int) -> None:
        nonlocal is_shown
        seconds = time.monotonic() - started
        if seconds > 1 and sys.stderr.isatty():
            bar = (
                f"[{'#' * (24 * done // planned):<24}] {done:,} of {planned:,} {unit}"
                if planned
                else ", ".join(["solving", *notes[-1:]])
            )
            print(f"\r{bar}, {seconds:.0f} s".ljust(72), end="", file=sys.stderr, flush=True)
            is_shown = True

    try:
        yield show
    finally:
        if is_shown:
            print(f"\r{' ' * 72}\r", end="", file=sys.stderr)
