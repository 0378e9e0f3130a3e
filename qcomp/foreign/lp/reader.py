"""From an LP file to a `ForeignModel`. Every token is understood, or an error with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array, first_true, join, mask_of
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.foreign import (
    ENDLESS_BOUND,
    ENDLESS_LIMIT,
    ForeignModel,
    Indicator,
    OrderedSet,
    digits_kept,
    endless_beyond,
    kinds_of,
    name_of,
    ordered_set,
)
from qcomp.foreign.lp.sections import LISTS, Part, Section, sections_of
from qcomp.foreign.lp.sums import SUM, end_of_sum, fault_after_sum, terms_of
from qcomp.foreign.lp.tokens import Tokens, are, tokens_of
from qcomp.foreign.words import Words, first_seen, float_of

_LIMIT = "[nNfF]"
_ROW_START = r"(?P<label>[vn]:)?+(?P<flag>v=[nN][ier])?+"
_ROW = re.compile(rf"{_ROW_START}(?P<first>{_LIMIT}[<>])?(?P<sum>{SUM})[<>=]{_LIMIT}")
_ONE_SIDED_ROW = re.compile(rf"{_ROW_START}(?P<first>(?!))?(?P<sum>{SUM})[<>=]{_LIMIT}")
_GOOD_START_OF_ROW = re.compile(rf"{_ROW_START}(?:{_LIMIT}[<>](?=[nN]?[vV\[{{]))?{SUM}")
_PLAIN_ROWS = re.compile(rf"(?:v:{SUM}[<>=]{_LIMIT}(?=v:|\Z))++")
_LABEL = re.compile("[vn]:")
# A run of bounds of one shape, once every kind of number is written `n`.
_BOUNDS = re.compile(r"(n(?:<v(?:<n)?|>v(?:>n)?|=v)|v[<>=]n|vv)(?:\1(?![<>=]))*+")
_SET = re.compile(r"(?P<label>[vn]:)?v::(?P<members>(?:v:[nN])*+)")
# These writers put spaces around every sign, and allow one inside a name.
_SPACED_DIALECT = re.compile(r"\\ (LP format - for model browsing|SCIP STATISTICS)")
_SPACED_NAME = re.compile(r"(?![eE][0-9]*$|(?i:semi-|multi-))[^\W\d][^:]*[-+*/][^:]*")
# Legal names, which are more likely arithmetic that the format does not have.
_ARITHMETIC = re.compile(r"\(.*|[^(]*\).*|[^)]*\([^)]*|.*/[0-9.]+|.*[;,]")


def read_lp(file: TextFile) -> ForeignModel:
    words = Words.of(file, re.sub(r"\\.*", "", file.text))
    is_spaced = _SPACED_DIALECT.search(file.text, 0, 1000)
    tokens = tokens_of(words, _SPACED_NAME.fullmatch if is_spaced else None)
    sections = sections_of(tokens)
    if odd := _odd_declared_names(tokens, sections):
        tokens = tokens_of(
            words, lambda word: word in odd or (is_spaced and _SPACED_NAME.fullmatch(word))
        )
        sections = sections_of(tokens)
    return _Reader(tokens, sections).model()


def _odd_declared_names(tokens: Tokens, sections: list[Section]) -> set[str]:
    """A list of variables holds only names, so `1k` or `k-1` there is a name everywhere."""
    places = join([np.arange(start, stop) for part, start, stop in sections if part in LISTS])
    sources = tokens.sources[places]
    words = tokens.words.texts(sources[1:][sources[1:] == sources[:-1]])
    return {word for word in words if np.isnan(float_of(word)) and not set(word) & set("<>=:")}


class _Reader:
    """Variables are known by their names' ids until all is read, and then put in order."""

    def __init__(self, tokens: Tokens, sections: list[Section]) -> None:
        self._tokens, self._sections = tokens, sections
        self._low = np.zeros(len(tokens.names))
        self._high = np.full(len(tokens.names), np.inf)
        self._labels: list[str] = []
        # By row: the tokens of its sum, and whether a limit stands before them too.
        self._starts: list[int] = []
        self._stops: list[int] = []
        self._two_sided: list[int] = []
        self._flags: dict[int, int] = {}
        # The tokens that are spelt like names, and are not variables.
        self._not_variables: list[int] = []

    def model(self) -> ForeignModel:
        tokens = self._tokens
        objective = self._objective(self._sections[0])
        for section in self._of(Part.ROWS, Part.MORE_ROWS):
            self._rows(section)
        for section in self._of(Part.BOUNDS):
            self._bounds(section)
        sets = [found for section in self._of(Part.SOS) for found in self._sets(section)]
        order, rank = self._variables()
        general, binary, semi, semi_integer = (self._listed(part)[order] for part in LISTS)
        low, high = (endless_beyond(end[order], ENDLESS_BOUND) for end in (self._low, self._high))
        starts, stops = np.array([self._starts, self._stops], np.int64)
        return ForeignModel(
            name_of(tokens.file),
            self._sections[0].part.name.lower(),
            [tokens.names[at] for at in order.tolist()],
            kinds_of(general | binary | semi_integer),
            np.where(binary, np.maximum(low, 0), low),
            np.where(binary, np.minimum(high, 1), high),
            terms_of(tokens, objective[:1], objective[1:], rank),
            [label or f"c{row + 1}" for row, label in enumerate(self._labels)],
            terms_of(tokens, starts, stops, rank),
            *self._limits(starts, stops),
            indicators={row: self._indicator(at, rank) for row, at in self._flags.items()},
            ordered_sets=[each._replace(members=rank[each.members].tolist()) for each in sets],
            semi=np.flatnonzero(semi | semi_integer).tolist(),
            digits=digits_kept(tokens.file.text),
        )

    def _of(self, *parts: Part) -> list[Section]:
        return [section for section in self._sections if section.part in parts]

    def _label(self, place: int) -> str:
        self._not_variables.append(place)
        return self._tokens.name(place) or self._tokens.word(place)

    def _objective(self, section: Section) -> Array:
        tokens, (_, start, stop) = self._tokens, section
        if _LABEL.match(tokens.letters, start, stop):
            self._label(start)
            start += 2
        if (end := end_of_sum(tokens, start, stop)) < stop:
            raise fault_after_sum(tokens, end, "`Subject To`")
        if whole := re.compile(r"(?<![\[{])\](?!/)").search(tokens.letters, start, stop):
            note = "double the terms in it, as the format demands"
            raise tokens.error(whole.start(), "a bracket in the objective needs `/ 2`", note)
        return np.array([start, stop])

    def _rows(self, section: Section) -> None:
        tokens, (_, place, stop) = self._tokens, section
        letters = tokens.letters
        while place < stop:
            if run := _PLAIN_ROWS.match(letters, place, stop):
                self._plain_rows(place, place := run.end())
                continue
            row = _ROW.match(letters, place, stop)
            if row and row["first"] and self._is_last_number(row.end("first")):
                row = _ONE_SIDED_ROW.match(letters, place, stop)
            if not row:
                raise self._fault_in_row(place, stop)
            if row["flag"]:
                self._flags[len(self._labels)] = row.start("flag")
            if row["first"]:
                self._two_sided.append(len(self._labels))
            self._labels.append(self._label(place) if row["label"] else "")
            self._starts.append(row.start("sum"))
            self._stops.append(row.end("sum"))
            place = row.end()
            if place < stop and not _LABEL.match(letters, place) and not tokens.starts_line(place):
                raise self._more_on_the_right(place)

    def _plain_rows(self, start: int, stop: int) -> None:
        """A run of rows that each have a name and one limit, as most do."""
        tokens, kinds = self._tokens, self._tokens.kinds[start:stop]
        labels = start + np.flatnonzero(kinds == ord(":")) - 1
        self._not_variables += labels.tolist()
        self._labels += map(tokens.names.__getitem__, tokens.name_ids[labels].tolist())
        self._starts += (labels + 2).tolist()
        self._stops += (np.append(labels[1:], stop) - 2).tolist()

    def _is_last_number(self, place: int) -> bool:
        """As in `0 <= 5`, which is a row of its own."""
        return self._tokens.letters[place] in "nN" and self._tokens.starts_line(place + 1)

    def _fault_in_row(self, place: int, stop: int) -> DataError:
        tokens = self._tokens
        good = _GOOD_START_OF_ROW.match(tokens.letters, place, stop)
        end = good.end() if good else place
        if end < stop and tokens.letters[end] in "<>=":
            return self._more_on_the_right(end + 1)
        return fault_after_sum(tokens, end, "`<=`, `>=` or `=`")

    def _more_on_the_right(self, place: int) -> DataError:
        note = "move every variable to the left, and start each row on a new line"
        return self._tokens.unexpected(place, "just one number on the right", note)

    def _limits(self, starts: Array, stops: Array) -> tuple[Array, Array]:
        kinds, values = self._tokens.kinds, self._tokens.values
        lower = np.where(kinds[stops] == ord("<"), -np.inf, values[stops + 1])
        upper = np.where(kinds[stops] == ord(">"), np.inf, values[stops + 1])
        for row in self._two_sided:
            if kinds[starts[row] - 1] != kinds[stops[row]]:
                raise self._tokens.error(stops[row], "the two signs of a range must point one way")
            (lower if kinds[stops[row]] == ord("<") else upper)[row] = values[starts[row] - 2]
        return endless_beyond(lower, ENDLESS_LIMIT), endless_beyond(upper, ENDLESS_LIMIT)

    def _indicator(self, place: int, rank: Array) -> Indicator:
        tokens = self._tokens
        if tokens.values[place + 2] not in (0, 1):
            raise tokens.unexpected(place + 2, "an indicator's value, 0 or 1")
        variable, value = int(rank[tokens.name_ids[place]]), int(tokens.values[place + 2])
        arrow = tokens.letters[place + 3]
        return Indicator(variable, value, needs_flag=arrow != "i", forces_row=arrow != "r")

    def _bounds(self, section: Section) -> None:
        tokens, (_, place, stop) = self._tokens, section
        letters, first = tokens.letters[place:stop].translate(str.maketrans("NfF", "nnn")), place
        wanted = "a bound such as `0 <= x <= 5` or `x free`"
        while place < stop:
            if not (run := _BOUNDS.match(letters, place - first)):
                raise tokens.unexpected(place, wanted)
            shape, starts = run[1], np.arange(place, first + run.end(), len(run[1]))
            variables, place = tokens.name_ids[starts + shape.index("v")], first + run.end()
            if shape == "vv":
                for start in starts.tolist():
                    if self._label(start + 1).lower() != "free":
                        raise tokens.unexpected(start, wanted)
                self._low[variables], self._high[variables] = -np.inf, np.inf
            for at in range(1, len(shape) - 1, 2):
                is_after = shape[at + 1] == "n"
                values = tokens.values[starts + (at + 1 if is_after else at - 1)]
                if shape[at] != ("<" if is_after else ">"):
                    self._low[variables] = values
                if shape[at] != (">" if is_after else "<"):
                    self._high[variables] = values

    def _sets(self, section: Section) -> Iterator[OrderedSet]:
        tokens, (_, place, stop) = self._tokens, section
        while place < stop:
            found = _SET.match(tokens.letters, place, stop)
            kind = self._label(found.start("members") - 3).upper() if found else ""
            if not found or kind not in ("S1", "S2"):
                raise tokens.unexpected(place, "a set such as `name: S1:: x:1 y:2`")
            name = self._label(place) if found["label"] else f"sos{tokens.lines[place]}"
            members = np.arange(*found.span("members"), 3)
            ids, weights = tokens.name_ids[members].tolist(), tokens.values[members + 2].tolist()
            with tokens.file.parsing("a valid LP file", tokens.lines[place]):
                each = ordered_set(name, int(kind[1]), ids, weights)
            yield each
            place = found.end()

    def _listed(self, part: Part) -> Array:
        """By name's id: whether a section of this kind lists it."""
        places = join([np.arange(start, stop) for _, start, stop in self._of(part)])
        if (wrong := first_true(self._tokens.kinds[places] != ord("v"))) is not None:
            raise self._tokens.unexpected(places[wrong], "the name of a variable")
        return mask_of(self._tokens.name_ids[places], len(self._tokens.names))

    def _variables(self) -> tuple[Array, Array]:
        """The names that are variables, in order, and each name's place among them."""
        tokens = self._tokens
        is_variable = are(tokens.kinds, "vV")
        is_variable[self._not_variables] = False
        sections = sorted(self._sections, key=lambda section: section.part.value)
        places = [start + np.flatnonzero(is_variable[start:stop]) for _, start, stop in sections]
        used = join([each for each, section in zip(places, sections) if section.part not in LISTS])
        self._check_names(used, [each for each, s in zip(places, sections) if s.part in LISTS])
        return first_seen(tokens.name_ids[join(places)], len(tokens.names))

    def _check_names(self, used: Array, lists: list[Array]) -> None:
        """Any word is a legal variable, so a slip would otherwise become one without a sound."""
        tokens, ids = self._tokens, self._tokens.name_ids
        is_used, is_listed = (mask_of(ids[at], len(tokens.names)) for at in (used, join(lists)))
        for at in np.flatnonzero(is_used & ~is_listed).tolist():
            if _ARITHMETIC.fullmatch(tokens.names[at]):
                note = "a sum has no parentheses, fractions or separators: write `0.5 x + 0.5 y`"
                raise tokens.unexpected(int(np.argmax(ids == at)), "the name of a variable", note)
        for places in lists:
            if (unused := places[~is_used[ids[places]]]).size:
                lines = tokens.file.text.split("\n")
                is_indented = lines[tokens.lines[places[0]] - 1][0].isspace()
                for place in unused.tolist() * is_indented:
                    if lines[tokens.lines[place] - 1].rstrip() == tokens.name(place):
                        raise tokens.unexpected(place, "a known heading or variable")
