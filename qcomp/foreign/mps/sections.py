"""Cuts an MPS file into sections of lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qcomp.columns.arrays import Array, counts_of, first_true, run_starts
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.words import Words

# By heading: how many words may follow it on its line. A longer line is data.
_HEADINGS = dict.fromkeys(["ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"], 0)
_HEADINGS |= dict.fromkeys(["SOS", "SETS", "INDICATORS", "QUADOBJ", "QMATRIX"], 0)
_HEADINGS |= dict.fromkeys(["OBJSENSE", "OBJSENS", "OBJSEN", "OBJNAME", "QCMATRIX", "QSECTION"], 1)
_HEADINGS |= {"LAZYCONS": 1, "USERCUTS": 0}
_SENSES = ("OBJSENSE", "OBJSENS", "OBJSEN")
# Stands for a space within a name, which only the fixed form allows.
INNER_SPACE = "\x7f"
_NAME = r"(.{8}(?= )|.{1,8}$)"
_FIXED_LINE = re.compile(rf"(?m)^( .. ){_NAME}(?:(  ){_NAME}(?:(  .{{12}}   ){_NAME})?)?")


@dataclass(frozen=True, eq=False)
class Section:
    """Its line k is the words starts[k]..starts[k+1]-1. `heading` is a word's place too."""

    words: Words
    title: str
    heading: int
    starts: Array

    @property
    def argument(self) -> str:
        """What follows the heading on its line."""
        return " ".join(self.words.texts(slice(self.heading + 1, self.starts[0])))

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The place of each line's first word, and its words."""
        first, *_ = starts = self.starts.tolist()
        texts = self.words.texts(slice(first, starts[-1]))
        return ((at, texts[at - first : end - first]) for at, end in pairwise(starts))

    def check_widths(self, widths: tuple[int, ...], shape: str) -> None:
        wrong = first_true(~np.isin(counts_of(self.starts), widths))
        if wrong is not None:
            raise self.misshapen(self.starts[wrong], shape)

    def misshapen(self, place: int, shape: str) -> DataError:
        found = " ".join(self.words.texts(self.words.lines == self.words.lines[place]))
        return self.error(place, f"expected `{shape}` in {self.title}, but found `{found[:60]}`")

    def error(self, place: int, message: str, note: str | None = None) -> DataError:
        return self.words.file.error(self.words.lines[place], message, note)


def free_words(file: TextFile) -> Words:
    return Words.of(file, _without_comments(file.text))


def fixed_words(file: TextFile) -> Words | None:
    """By the columns of the fixed form, or None if that would change nothing."""

    def joined(line: re.Match[str]) -> str:
        fields = list(line.groups(""))
        fields[1::2] = [f" {name.strip().replace(' ', INNER_SPACE)} " for name in fields[1::2]]
        return "".join(fields)

    text = _FIXED_LINE.sub(joined, _without_comments(file.text))
    return Words.of(file, text) if INNER_SPACE in text else None


def words_before_dollars(file: TextFile) -> Words | None:
    """Without the comments that start with `$` in a line's third or fifth field."""
    fields = r"(?m)^([ \t]+\S+[ \t]+\S+(?:[ \t]+\S+){0,3}?)[ \t]+\$.*"
    text, count = re.subn(fields, r"\1", _without_comments(file.text))
    return Words.of(file, text) if count else None


def _without_comments(text: str) -> str:
    return re.sub(r"\n\*.*", "\n", f"\n{text}")[1:] if "*" in text else text


def sections_of(words: Words) -> list[Section]:
    """Without `NAME` and `ENDATA`. A line of one word is a heading, or the argument of one."""
    file, starts = words.file, run_starts(words.lines)
    firsts, widths = words.ids[starts[:-1]], counts_of(starts)
    room = np.zeros(len(words.spellings), np.int64)
    for at in np.unique(firsts[widths == 2]).tolist():
        room[at] = _HEADINGS.get(words.spellings[at].upper(), 0)
    headings: list[tuple[int, str]] = []
    for line in np.flatnonzero(widths <= 1 + room[firsts]).tolist():
        title = words[starts[line]].upper()
        before, wants = headings[-1] if headings else (-1, "")
        if wants in (*_SENSES, "OBJNAME") and before == line - 1 and widths[before] == 1:
            continue
        if wants == "ENDATA" and title not in _HEADINGS:  # MIPLIB has notes there
            continue
        if (line or title != "NAME") and title not in ("S1", "S2"):
            headings.append((line, title))
    if "ENDATA" not in (title for _, title in headings):
        raise file.error(file.last_line, "there is no `ENDATA` line", "is the file cut off?")
    stray = int(words[0].upper() == "NAME")
    if headings[0][0] > stray:
        message = f"expected a section such as `ROWS`, but found `{words[starts[stray]][:40]}`"
        raise file.error(words.lines[starts[stray]], message)
    sections = []
    for (line, title), (end, _) in zip(headings, [*headings[1:], (len(widths), "")]):
        title = "OBJSENSE" if title in _SENSES else title
        section = Section(words, title, int(starts[line]), starts[line + 1 : end + 1])
        if title not in _HEADINGS:
            message = f"the section `{words[section.heading][:40]}` is not supported"
            raise section.error(section.heading, message)
        if title == "ENDATA" and end < len(widths):
            raise section.error(starts[end], "expected no section after `ENDATA`")
        sections.append(section)
    return sections[:-1]
