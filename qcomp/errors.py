"""Every error that a user can cause. docs/errors.md lists the codes."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import Any

from qcomp.support.source import Span


class Code(StrEnum):
    SYNTAX = "Q101"
    UNKNOWN_NAME = "Q102"
    DECLARED_TWICE = "Q103"
    WRONG_KIND = "Q104"
    NEEDS_DATA = "Q105"
    ARGUMENT_COUNT = "Q106"
    BARE_SET = "Q107"
    BAD_DOMAIN = "Q108"
    OUTSIDE_SET = "Q109"
    UNDEFINED_VALUE = "Q110"
    NO_SUCH_PROBLEM = "Q111"
    BAD_OPTION = "Q112"

    MISSING_DATA = "Q201"
    UNDECLARED_DATA = "Q202"
    BAD_VALUE = "Q203"
    MISSING_ENTRY = "Q204"
    CONFLICTING_DATA = "Q205"
    UNREADABLE_FILE = "Q206"
    MALFORMED_FILE = "Q207"
    UNKNOWN_FORMAT = "Q208"
    UNWRITABLE_FILE = "Q209"
    BAD_SAMPLE = "Q210"

    NEVER_HOLDS = "Q301"
    CONFLICT = "Q302"

    TOO_LARGE = "Q401"
    NO_SCALE = "Q402"
    NUMBER_TOO_LARGE = "Q403"

    SOLVER_FAILED = "Q501"
    NO_EMBEDDING = "Q502"
    BAD_EMBEDDING = "Q503"
    NO_ACCESS = "Q504"


class QcompWarning(UserWarning):
    """Something that a user should know about a result that is still delivered.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=qcomp.QcompWarning):
    ...     qcomp.compile_problem("vertex_cover", [(0, 1)], penalty=0.5).exact
    False
    """


class QcompError(Exception):
    """A mistake with a stable `code`. Its text also shows the others found in the same run.

    >>> try:
    ...     qcomp.compile_problem("var cost: binary minimize cots\\n")
    ... except qcomp.QcompError as error:
    ...     print(error.code, error.message, error.note, sep="; ")
    Q102; `cots` is not declared; did you mean `cost`?
    """

    def __init__(
        self, code: str, message: str, span: Span | None = None, note: str | None = None
    ) -> None:
        super().__init__(message)
        self.code = str(code)
        self.message = message
        self.span = span
        self.note = note
        self._others: tuple[QcompError, ...] = ()

    @property
    def errors(self) -> tuple[QcompError, ...]:
        """This mistake, then the independent ones after it."""
        return (self, *self._others)

    def __str__(self) -> str:
        return "\n\n".join(error._report() for error in self.errors)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.message), self.__dict__

    def _report(self) -> str:
        lines = [f"error[{self.code}]: {self.message}"]
        margin = "  "
        if self.span:
            lines += self.span.excerpt()
            margin = " " * (len(str(self.span.line)) + 1)
        if self.note:
            lines += [f"{margin} = {line}" for line in self.note.split("\n")]
        return "\n".join(lines)


class SpecError(QcompError):
    """The problem's text, or an option, is wrong.

    >>> try:
    ...     qcomp.compile_problem("var a: binary minimize a +\\n")
    ... except qcomp.SpecError as error:
    ...     print(error.code)
    Q101
    """


class DataError(QcompError):
    """The data is missing, malformed or does not fit the problem.

    >>> try:
    ...     qcomp.compile_problem("queens", {"n": "four"})
    ... except qcomp.DataError as error:
    ...     print(error.code)
    Q203
    """


class InfeasibleError(QcompError):
    """No assignment can satisfy the constraints.

    >>> try:
    ...     qcomp.compile_problem("var a, b: binary require a + b == 3\\n")
    ... except qcomp.InfeasibleError as error:
    ...     print(error.code)
    Q301
    """


class LimitError(QcompError):
    """The problem is larger than a limit allows.

    >>> try:
    ...     qcomp.compile_problem("queens", {"n": 8}, limits={"size": 50})
    ... except qcomp.LimitError as error:
    ...     print(error.code)
    Q401
    """


class SolverError(QcompError):
    """A solver failed.

    >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
    >>> try:
    ...     qcomp.solve(model, topology="chimera:1", embedding={"a": [0], "b": [1]})
    ... except qcomp.SolverError as error:
    ...     print(error.code)
    Q503
    """


@contextmanager
def located(span: Span | None) -> Iterator[None]:
    """Give a place to an error that has none yet."""
    try:
        yield
    except QcompError as error:
        error.span = error.span or span
        raise


def raise_together(errors: Sequence[QcompError]) -> None:
    """Raise the first error, carrying the rest; do nothing if there is none."""
    if errors:
        first, *others = (single for error in errors for single in error.errors)
        for other in others:
            other._others = ()
        first._others = tuple(others)
        raise first from None


def did_you_mean(word: object, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0.65)
    return f"did you mean `{by_lower_case[close[0]]}`?" if close else None


def listing(words: Iterable[object], last: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short if it is long."""
    texts = [str(word) for word in words]
    if len(texts) > most:
        texts[most - 1 :] = [f"{len(texts) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
