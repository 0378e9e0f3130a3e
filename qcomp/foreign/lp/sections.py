"""Finds the headings of an LP file. A variable may be called `end` or `bin`, so context decides."""

from __future__ import annotations

from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcomp.foreign.lp.tokens import Tokens


class Part(Enum):
    MINIMIZE = auto()
    MAXIMIZE = auto()
    ROWS = auto()
    MORE_ROWS = auto()
    BOUNDS = auto()
    GENERAL = auto()
    BINARY = auto()
    SEMI = auto()
    SEMI_INTEGER = auto()
    SOS = auto()
    UNSUPPORTED = auto()
    END = auto()


LISTS = (Part.GENERAL, Part.BINARY, Part.SEMI, Part.SEMI_INTEGER)
OBJECTIVES = (Part.MINIMIZE, Part.MAXIMIZE)
_SPELLINGS = {
    Part.MINIMIZE: "min, minimize, minimise, minimum",
    Part.MAXIMIZE: "max, maximize, maximise, maximum",
    Part.ROWS: "subject to, such that, st, s.t., st., s.t",
    Part.MORE_ROWS: "lazy constraints, user cuts",
    Part.BOUNDS: "bound, bounds",
    Part.GENERAL: "gen, general, generals, int, integer, integers",
    Part.BINARY: "bin, binary, binaries",
    Part.SEMI: "semi, semis, semi-continuous, semi continuous",
    Part.SEMI_INTEGER: "semi-integer",
    Part.SOS: "sos, sos1, sos2",
    Part.UNSUPPORTED: "general constraints, general constraint, gencons, pwl, pwlobj, scenario, "
    "multi-objectives",
    Part.END: "end",
}
_HEADINGS = {word: part for part, words in _SPELLINGS.items() for word in words.split(", ")}
_FIRST_WORDS = {heading.split()[0] for heading in _HEADINGS}


class Section(NamedTuple):
    """Its tokens are start..stop-1, after the heading."""

    part: Part
    start: int
    stop: int


def sections_of(tokens: Tokens) -> list[Section]:
    """The objective comes first. `End` must be there, and is left out."""
    return _Headings(tokens).sections()


class _Headings:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        # The names that have been met as variables, though they are spelt like headings.
        self._variables: set[str] = set()
        self._found: list[Section] = []

    def sections(self) -> list[Section]:
        tokens, found = self._tokens, self._found
        candidates = self._candidates()
        if not candidates or candidates[0].start or candidates[0].part not in OBJECTIVES:
            raise tokens.unexpected(0, "`Minimize` or `Maximize` first")
        self._last_rows_heading = max(
            (each.start for each in candidates if each.part is Part.ROWS), default=0
        )
        for each in candidates:
            if found and each.start < found[-1].stop:
                continue
            if not found or self._is_heading(each):
                found.append(self._with_colon(each))
            elif tokens.letters[each.stop : each.stop + 1] != ":":
                self._variables.add(tokens.name(each.start))
        for each in found[1:]:
            heading = " ".join(map(tokens.word, range(each.start, each.stop)))
            if each.part is Part.UNSUPPORTED:
                message = f"the section `{heading}` is not supported"
                raise tokens.file.error(tokens.lines[each.start], message)
            if each.part in OBJECTIVES:
                raise tokens.error(each.start, f"`{heading}` starts a second objective")
            if each.part is Part.END and each.stop < len(tokens):
                raise tokens.unexpected(each.stop, "nothing after `End`")
        if found[-1].part is not Part.END:
            file = tokens.file
            raise file.error(file.last_line, "the last line is not `End`", "is the file cut off?")
        return [Section(one.part, one.stop, next_.start) for one, next_ in pairwise(found)]

    def _candidates(self) -> list[Section]:
        """Each with the tokens of the heading itself."""
        tokens, result = self._tokens, []
        may_start = np.array([*(name.lower() in _FIRST_WORDS for name in tokens.names), False])
        for at in np.flatnonzero(may_start[tokens.name_ids]).tolist():
            first = tokens.name(at).lower()
            both = f"{first} {tokens.name(at + 1).lower()}"
            if both in _HEADINGS and tokens.letters[at + 1] == "v":
                if not tokens.starts_line(at + 1):
                    result.append(Section(_HEADINGS[both], at, at + 2))
                    continue
            if first in _HEADINGS:
                result.append(Section(_HEADINGS[first], at, at + 1))
        return result

    def _with_colon(self, heading: Section) -> Section:
        """Some write `Subject To:`, and Gurobi writes how lazy the rows are."""
        tokens, stop = self._tokens, heading.stop
        if not tokens.starts_line(stop):
            is_level = heading.part is Part.MORE_ROWS and tokens.starts_line(stop + 1)
            if tokens.letters[stop] == ":" or (is_level and tokens.letters[stop] == "n"):
                return heading._replace(stop=stop + 1)
        return heading

    def _is_heading(self, candidate: Section) -> bool:
        tokens, (part, start, stop) = self._tokens, candidate
        letters, within = tokens.letters, self._found[-1].part
        if letters[start] == "V":
            return False
        if stop - start == 2 or (part is Part.END and stop == len(tokens)):
            return True
        if within in LISTS:
            return self._is_heading_in_list(candidate)
        if self._is_operand(start):
            return False
        if within in OBJECTIVES:
            # Only the rows can follow, if there are any, and the last `st` must be theirs.
            if part is Part.ROWS and start < self._last_rows_heading:
                return tokens.starts_line(start) and tokens.starts_line(stop)
            return part in (Part.ROWS, Part.UNSUPPORTED) or start > self._last_rows_heading
        return tokens.starts_line(stop) or letters[stop] not in "NV{" or part is Part.BOUNDS

    def _is_operand(self, place: int) -> bool:
        """Whether the tokens on either side need a variable here."""
        tokens, (within, _, body) = self._tokens, self._found[-1]
        before = tokens.letters[max(body, place - 2) : place].lower().rjust(2)
        after = tokens.letters[place + 1 : place + 2]
        if after and after in "<>=:*^]" and not tokens.starts_line(place + 1):
            return True
        if within is Part.BOUNDS and tokens.name(place + 1).lower() == "free":
            return not tokens.starts_line(place + 1)
        if before[1] in "<>=*[{ier":
            return True
        if within in OBJECTIVES:
            return before[1] in "n:" and before[0] not in "^/" and not tokens.starts_line(place)
        is_coefficient = before[1] == "n" and before[0] not in "<>=" and within is not Part.SOS
        return is_coefficient or (before[1] == ":" and within is not Part.SOS)

    def _is_heading_in_list(self, candidate: Section) -> bool:
        tokens, (part, start, _) = self._tokens, candidate
        name = tokens.name(start)
        if name not in self._variables:
            return True
        if part in (*OBJECTIVES, Part.ROWS, Part.END) or not tokens.starts_line(start):
            return False
        heading = self._found[-1].start
        if self._style(start) != self._style(heading):
            return False
        message = f"`{name}` could be the variable or a heading"
        raise tokens.error(start, message, "rename the variable")

    def _style(self, place: int) -> tuple[bool, bool, bool]:
        name, line = self._tokens.name(place), self._lines[self._tokens.lines[place] - 1]
        return name.islower(), name.isupper(), line[0].isspace()

    @cached_property
    def _lines(self) -> list[str]:
        return self._tokens.file.text.split("\n")
