"""A file being parsed: its lines, its numbers, and errors that name the line."""

from __future__ import annotations

import io
import json
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.errors import Code, DataError, QcompError, QcompWarning, plural
from qcomp.limits import check_limit
from qcomp.support.files import PathLike, decode, display_name, read_bytes, suffix_of

_Part = TypeVar("_Part")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def parse_number(word: str) -> int | float | None:
    word = word.replace("−", "-")
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _DECIMAL.fullmatch(word) and abs(float(word)) < np.inf else None


class Line(NamedTuple):
    number: int
    words: list[str]
    end: int


@dataclass(eq=False)
class TextFile:
    name: str
    content: bytes
    suffix: str = ""
    # Which instance is wanted from a file that holds several, counted from 1.
    part: int | None = None

    @classmethod
    def open(cls, path: PathLike, part: int | None = None) -> Self:
        return cls(display_name(path), read_bytes(path), suffix_of(path), part)

    @cached_property
    def text(self) -> str:
        check_limit("size", self.content.count(b"\n"), f"{self.name} has {{}} lines")
        return decode(self.content, self.name)

    @property
    def last_line(self) -> int:
        return self.text.rstrip().count("\n") + 1

    def error(self, line: int | None, message: str, note: str | None = None) -> DataError:
        place = self.name if line is None else f"{self.name}:{line}"
        return DataError(Code.MALFORMED_FILE, f"{place}: {message}", note=note)

    def warn(self, line: int, message: str) -> None:
        warnings.warn(f"{self.name}:{line}: {message}", QcompWarning, stacklevel=2)

    @contextmanager
    def parsing(self, what: str, line: int | None = None) -> Iterator[None]:
        """Around another library's parser, which on bad input raises whatever it runs into."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except (MemoryError, QcompError):
            raise
        except Exception as error:
            place = re.search(r"line (\d+)|at \((\d+),", str(error))
            line = int(place[1] or place[2]) if place else line
            raise self.error(line, f"not {what}: {error}") from None

    def lines(
        self, comments: str = "", after: Line | None = None, blank: bool = False
    ) -> Iterator[Line]:
        """Lines split into words, without those that start with one of the comment characters."""
        text = self.text
        number, start = (after.number, after.end) if after else (0, 0)
        while start < len(text):
            end = text.find("\n", start) + 1 or len(text)
            words, number, start = text[start:end].split(), number + 1, end
            if (words[0][0] not in comments) if words else blank:
                yield Line(number, words, end)

    def header(self, comments: str, wanted: str) -> Line:
        line = next(self.lines(comments), None)
        if line is None:
            raise self.error(1, f"the file is empty: expected {wanted}")
        return line

    def number(self, word: str, line: int) -> int | float:
        value = parse_number(word)
        if value is None:
            raise self.error(line, f"expected a number, but found `{word[:40]}`")
        return value

    def integer(self, word: str, line: int) -> int:
        value = self.number(word, line)
        if value != int(value):
            raise self.error(line, f"expected a whole number, but found `{word[:40]}`")
        return int(value)

    def count(self, word: str, line: int, what: str, ceiling: str = "size") -> int:
        """A size that a header claims, checked before anything is made that large."""
        value = self.integer(word, line)
        if value < 0:
            raise self.error(line, f"the number of {what} cannot be {value}")
        check_limit(ceiling, value, f"{self.name}:{line}: the header claims {{}} {what}")
        return value

    def columns(
        self, comments: str, after: Line | None, widths: Sequence[int], shape: str
    ) -> Columns:
        """The remaining lines as a table of numbers, with two integers first on each."""
        body = self.text[after.end if after else 0 :]
        first = next(self.lines(comments, after), None)
        if first is None:
            return Columns(self, comments, after, np.zeros((0, 2), np.int64), None)
        width = len(first.words) if len(first.words) in widths else widths[0]
        fields = [("ends", np.int64, (2,)), *[("value", np.float64)] * (width - 2)]
        if any(mark in body for mark in comments):
            body = re.sub(rf"(?m)^[ \t]*[{re.escape(comments)}].*", "", body)
        if width == 2 and (ends := _plain_pairs(body)) is not None:
            return Columns(self, comments, after, ends, None)
        try:  # the array reader is fast, and the loop says what is wrong
            table = np.loadtxt(io.StringIO(body), fields, comments=None, ndmin=1)
            if width == 3 and not np.isfinite(table["value"]).all():
                raise ValueError
        except ValueError:
            table = np.array(
                [self._row(line, width, shape) for line in self.lines(comments, after)], fields
            )
        return Columns(self, comments, after, table["ends"], table["value"] if width == 3 else None)

    def _row(self, line: Line, width: int, shape: str) -> tuple[object, ...]:
        if len(line.words) != width:
            raise self.error(
                line.number, f"expected `{shape}`, but found `{' '.join(line.words)[:60]}`"
            )
        ends = [self.integer(word, line.number) for word in line.words[:2]]
        if max(map(abs, ends)) >= 2**62:
            raise self.error(line.number, "this number is too large")
        return (ends, *(self.number(word, line.number) for word in line.words[2:]))

    def check_count(self, found: int, promised: int, what: str) -> None:
        if found != promised:
            message = f"the header promises {plural(promised, what)}, but the file has {found:,}"
            raise self.error(
                self.last_line, message, "is the file cut off?" if found < promised else None
            )

    def pick(self, parts: Sequence[_Part]) -> _Part:
        """The instance asked for; otherwise the first, with a warning if there are more."""
        if not 1 <= (1 if self.part is None else self.part) <= len(parts):
            raise self.error(None, f"there is no instance {self.part or 1}: it holds {len(parts)}")
        if self.part is None and len(parts) > 1:
            message = (
                f"{self.name} holds {len(parts)} instances: took the first; write `{self.name}#2` "
                "for the next"
            )
            warnings.warn(message, QcompWarning, stacklevel=2)
        return parts[(self.part or 1) - 1]


def _plain_pairs(text: str) -> Array | None:
    """Lines of just two natural numbers need not be split, which is twice as fast."""
    content = text.strip().encode()
    gaps = content.translate(None, b"0123456789") + b"\n"
    if gaps[:2] not in (b" \n", b"\t\n") or gaps != gaps[:2] * (len(gaps) // 2):
        return None
    numbers = np.fromstring(content, np.int64, sep=" ")
    # NumPy clips a number that is too long.
    return numbers.reshape(-1, 2) if len(numbers) == len(gaps) and numbers.max() < 2**62 else None


@dataclass(frozen=True, eq=False)
class Columns:
    file: TextFile
    comments: str
    after: Line | None
    ends: Array
    values: Array | None

    def error(self, row: int, message: str) -> DataError:
        lines = self.file.lines(self.comments, self.after)
        return self.file.error(
            next(line for at, line in enumerate(lines) if at == row).number, message
        )

    def positions(self, first: int, count: int, noun: str) -> Array:
        """The two integer columns counted from zero, once they are known to be in range."""
        if len(self.ends) and (self.ends.min() < first or self.ends.max() >= first + count):
            cell = first_true(((self.ends < first) | (self.ends >= first + count)).ravel()) or 0
            value = self.ends.ravel()[cell]
            raise self.error(cell // 2, f"{noun} {value} is outside {first}..{first + count - 1}")
        positions: Array = self.ends - first
        return positions


class NumberStream:
    """Numbers in which line breaks mean nothing."""

    def __init__(self, file: TextFile, lines: Iterator[Line] | None = None) -> None:
        self._file = file
        self._words = [
            (word, line.number) for line in lines or file.lines("#") for word in line.words
        ]
        self._next = 0

    @property
    def remaining(self) -> int:
        return len(self._words) - self._next

    @property
    def line(self) -> int:
        return self._words[max(self._next - 1, 0)][1] if self._words else 1

    @property
    def left_on_line(self) -> int:
        end = bisect_right(self._words, self.line, key=itemgetter(1))
        return end - self._next

    def whole_line(self, count: int, what: str) -> list[int | float]:
        """Numbers that may run over several lines, but end with one."""
        numbers = self.numbers(count, what)
        if self.left_on_line:
            raise self._file.error(self.line, f"this line goes on after {what}")
        return numbers

    def word(self, what: str) -> str:
        return self._take(1, what)[0][0]

    def numbers(self, count: int, what: str) -> list[int | float]:
        return [self._file.number(*word) for word in self._take(count, what)]

    def integers(self, count: int, what: str) -> list[int]:
        return [self._file.integer(*word) for word in self._take(count, what)]

    def count(self, what: str) -> int:
        return self._file.count(*self._take(1, f"the number of {what}")[0], what)

    def finish(self) -> None:
        if self.remaining:
            message = f"expected the end of the data, but {plural(self.remaining, 'number')} follow"
            raise self._file.error(self._words[self._next][1], message)

    def _take(self, count: int, what: str) -> list[tuple[str, int]]:
        if count > self.remaining:
            line = self._words[-1][1] if self._words else 1
            raise self._file.error(line, f"the file ends before {what}", "is the file cut off?")
        self._next += count
        return self._words[self._next - count : self._next]


def parse_json(file: TextFile) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if result.setdefault(key, value) is not value and result[key] != value:
                line = file.text.count("\n", 0, max(file.text.rfind(f'"{key}"'), 0)) + 1
                raise file.error(line, f'the key "{key}" is given twice, with different values')
        return result

    try:
        return json.loads(file.text, object_pairs_hook=without_repeats)
    except ValueError as error:
        message = f"not valid JSON: {getattr(error, 'msg', error)}"
        raise file.error(getattr(error, "lineno", None), message) from None
