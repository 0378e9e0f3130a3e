"""From an MPS file to a `ForeignModel`. Every word is understood, or an error with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    distinct,
    first_true,
    join,
    joint_keys,
    mask_of,
    ranks,
)
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError, listing
from qcomp.foreign.foreign import (
    ENDLESS_BOUND,
    ENDLESS_LIMIT,
    ForeignModel,
    Indicator,
    OrderedSet,
    Triplets,
    digits_kept,
    endless_beyond,
    kinds_of,
    name_of,
    ordered_set,
)
from qcomp.foreign.mps.bounds import Bounds
from qcomp.foreign.mps.sections import (
    INNER_SPACE,
    Section,
    fixed_words,
    free_words,
    sections_of,
    words_before_dollars,
)
from qcomp.foreign.rounded import sum_as_meant
from qcomp.foreign.words import Words, first_seen

_SENSES = {"MIN": "minimize", "MINIMIZE": "minimize", "MINIMISE": "minimize"}
_SENSES |= {"MAX": "maximize", "MAXIMIZE": "maximize", "MAXIMISE": "maximize"}
_SET_TYPES = ("S1", "S2")


def read_mps(file: TextFile) -> ForeignModel:
    """As the free form or, if that fails, as the fixed one, in which names may hold spaces.

    A name may start with `$` too, so that only starts a comment if nothing else will do.
    """
    try:
        return _Reader(free_words(file)).model()
    except DataError:
        for reading in (fixed_words, words_before_dollars):
            if words := reading(file):
                with suppress(DataError):
                    return _Reader(words).model()
        raise


class _Reader:
    """Rows are numbered as the file lists them, the objective and other `N` rows among them."""

    def __init__(self, words: Words) -> None:
        self._words, self._sections = words, sections_of(words)
        self._digits = digits_kept(words.file.text)
        # By the id of a word: the row, or the column, that it names, or -1.
        self._row_of, self._column_of = np.full((2, len(words.spellings)), -1)
        self._rows: list[str] = []
        self._columns: dict[str, int] = {}
        self._notes: list[str] = []

    def model(self) -> ForeignModel:
        types = self._read_rows()
        objective = self._objective_row(types)
        entries, marked, sets = self._read_columns()
        listed = len(self._columns)
        sides, ranges = (self._by_row(title) for title in ("RHS", "RANGES"))
        bounds = Bounds()
        for section in self._of("BOUNDS"):
            bounds.read(section, self._columns, self._column)
        sets += [each for section in self._of("SOS", "SETS") for each in self._sets(section)]
        products = [
            self._products(section, objective)
            for section in self._of("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
        ]
        is_kept = types != "N"
        place = np.cumsum(is_kept) - 1
        indicators = {int(place[row]): each for row, each in self._indicators(types).items()}
        names = [name.replace(INNER_SPACE, " ") for name in self._columns]
        if names[listed:]:
            self._notes.append(f"COLUMNS lacks {listing(names[listed:], most=4)}: added")

        terms = Triplets.concat([entries, *products])
        costs, sums = terms.keep(terms.rows == objective), terms.keep(is_kept[terms.rows])
        constant = 0 if objective < 0 or np.isnan(sides[objective]) else -sides[objective]
        if np.isinf(constant):
            raise self._error(self._of("RHS")[0].heading, "the objective's constant is infinite")
        costs = Triplets.concat(
            [Triplets.of(0, costs.values, *costs.factors), Triplets.of(0, [constant])]
        )
        return ForeignModel(
            name_of(self._words.file),
            self._sense(),
            names,
            kinds_of(mask_of(np.array([*marked, *bounds.whole], np.int64), len(names))),
            *self._domains(bounds, marked, names),
            costs,
            [self._rows[row].replace(INNER_SPACE, " ") for row in np.flatnonzero(is_kept).tolist()],
            Triplets(place[sums.rows], sums.factors, sums.values),
            *self._limits(types[is_kept], np.nan_to_num(sides[is_kept]), ranges[is_kept]),
            indicators=indicators,
            ordered_sets=sets,
            semi=sorted(bounds.semi),
            digits=self._digits,
            notes=self._notes,
        )

    def _of(self, *titles: str) -> list[Section]:
        return [section for section in self._sections if section.title in titles]

    def _error(self, place: int, message: str, note: str | None = None) -> DataError:
        return self._words.file.error(self._words.lines[place], message, note)

    def _setting(self, title: str) -> int | None:
        """The place of the one word that a section such as OBJSENSE holds."""
        for section in self._of(title):
            if section.starts[-1] != section.heading + 2 or section is not self._of(title)[0]:
                raise self._error(section.heading, f"expected one {title}, with one word")
        return next((section.heading + 1 for section in self._of(title)), None)

    def _sense(self) -> str:
        """PuLP states it only in a comment."""
        file = self._words.file
        if (place := self._setting("OBJSENSE")) is not None:
            word, line = self._words[place], self._words.lines[place]
        elif stated := re.search(r"(?im)^\*SENSE:(\S+)", file.text[:10_000]):
            word, line = stated[1], file.text.count("\n", 0, stated.start()) + 1
        else:
            return "minimize"
        if word.upper() not in _SENSES:
            raise file.error(line, f"expected `MIN` or `MAX`, but found `{word[:40]}`")
        return _SENSES[word.upper()]

    def _read_rows(self) -> Array:
        """The type of each."""
        sections, words = self._of("ROWS", "LAZYCONS", "USERCUTS"), self._words
        for section in sections:
            section.check_widths((2,), "TYPE NAME")
        places = join([section.starts[:-1] for section in sections])
        types = np.array([word[:2].upper() for word in words.texts(places)], str)
        if (wrong := first_true(~np.isin(types, list("NLGE")))) is not None:
            message = f"a row's type is N, L, G or E, not `{words[places[wrong]][:40]}`"
            raise self._error(places[wrong], message)
        self._refuse_repeats(places + 1, words.ids[places + 1], "two rows have the name `{}`")
        self._rows = words.texts(places + 1)
        self._row_of[words.ids[places + 1]] = np.arange(len(places))
        return types

    def _objective_row(self, types: Array) -> int:
        if (place := self._setting("OBJNAME")) is None:
            return next(iter(np.flatnonzero(types == "N").tolist()), -1)
        if types[row := int(self._rows_at(np.array([place]))[0])] != "N":
            raise self._error(place, f"the objective `{self._words[place]}` is not of type N")
        return row

    def _rows_at(self, places: Array) -> Array:
        rows: Array = self._row_of[self._words.ids[places]]
        if (wrong := first_true(rows < 0)) is not None:
            name = self._words[places[wrong]][:40]
            raise self._error(places[wrong], f"there is no row `{name}` in ROWS")
        return rows

    def _column(self, place: int) -> int:
        """Pyomo and OR-Tools leave a column out of COLUMNS if it has no linear term."""
        column = self._columns.setdefault(self._words[place], len(self._columns))
        self._column_of[self._words.ids[place]] = column
        return column

    def _columns_at(self, places: Array) -> Array:
        ids = self._words.ids[places]
        new = first_seen(ids[self._column_of[ids] < 0], len(self._column_of))[0].tolist()
        self._column_of[new] = numbers = range(len(self._columns), len(self._columns) + len(new))
        self._columns.update(zip(map(self._words.spellings.__getitem__, new), numbers))
        return np.asarray(self._column_of[ids])

    def _refuse_repeats(self, places: Array, keys: Array, message: str) -> None:
        first, _ = distinct(keys)
        if (again := first_true(~mask_of(first, len(keys)))) is not None:
            raise self._error(places[again], message.replace("{}", self._words[places[again]]))

    def _read_columns(self) -> tuple[Triplets, list[int], list[OrderedSet]]:
        """The entries, the columns between integer markers, and the sets between their markers."""
        words, sections = self._words, self._of("COLUMNS")
        if not sections:
            raise words.file.error(words.file.last_line, "there is no COLUMNS section")
        starts = join([section.starts[:-1] for section in sections])
        widths = join([counts_of(section.starts) for section in sections])
        ends = starts + widths
        is_marker = (widths > 2) & (words.ids[ends - 2] == words.id_of("'MARKER'"))
        if (wrong := first_true(~np.isin(widths, (3, 5)) & ~is_marker)) is not None:
            raise sections[0].misshapen(starts[wrong], "COLUMN ROW VALUE")
        pairs = widths // 2
        markers, set_markers = self._markers(sections[0], starts[is_marker], ends[is_marker])
        starts, pairs = starts[~is_marker], pairs[~is_marker]
        columns = self._columns_at(starts)
        is_whole = np.searchsorted(markers, starts) % 2 == 1
        marked = mask_of(columns[is_whole], len(self._columns))
        if (wrong := first_true(marked[columns] != is_whole)) is not None:
            message = f"`{words[starts[wrong]]}` stands both within integer markers and outside"
            raise self._error(starts[wrong], message)
        sets = [
            self._marked_set(opening, columns[(starts > opening) & (starts < closing)])
            for opening, closing in set_markers.reshape(-1, 2).tolist()
        ]
        places, columns = np.repeat(starts + 1, pairs) + 2 * ranks(pairs), np.repeat(columns, pairs)
        rows, values = self._rows_at(places), words.numbers(places + 1)
        counts = values != 0  # SCIP repeats a zero for each product that a column is in
        keys = joint_keys([columns, rows])[counts]
        self._refuse_repeats(places[counts], keys, "a second entry for the row `{}`")
        return Triplets.of(rows, values, columns), np.flatnonzero(marked).tolist(), sets

    def _markers(self, section: Section, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The lines that open and close integer columns in turn, and those that do so for sets."""
        whole: list[int] = []
        sets: list[int] = []
        for place, end in zip(starts.tolist(), ends.tolist()):
            kind, *others = self._words.texts(slice(place, end))
            is_of_set = others[-1].startswith("'SOS")
            own, stem = (sets, "SOS") if is_of_set else (whole, "INT")
            wanted = f"'{stem}{'END' if len(own) % 2 else 'ORG'}'"
            has_type = is_of_set and len(others) == 3 and kind.upper() in _SET_TYPES
            if others[-1] != wanted or not (len(others) == 2 or has_type):
                raise section.misshapen(place, f"NAME 'MARKER' {wanted}")
            own.append(place)
        if len(sets) % 2:
            raise self._error(sets[-1], "this set has no `'SOSEND'` marker")
        return np.array(whole, np.int64), np.array(sets, np.int64)

    def _marked_set(self, opening: int, columns: Array) -> OrderedSet:
        """Its line is `S1 NAME 'MARKER' 'SOSORG'`, where the type may be left out."""
        first, second = self._words.texts(slice(opening, opening + 2))
        kind, name = ("S1", first) if second == "'MARKER'" else (first, second)
        return OrderedSet(name, int(kind[1]), list(dict.fromkeys(columns.tolist())))

    def _by_row(self, title: str) -> Array:
        """The values in RHS or RANGES, and NaN for the other rows."""
        words, sections = self._words, self._of(title)
        for section in sections:
            section.check_widths((2, 3, 4, 5), "SET ROW VALUE")
        starts = join([section.starts[:-1] for section in sections])
        pairs, has_set = np.divmod(join([counts_of(section.starts) for section in sections]), 2)
        places = np.repeat(starts + has_set, pairs) + 2 * ranks(pairs)
        rows, values = self._rows_at(places), np.full(len(self._rows), np.nan)
        values[rows] = words.numbers(places + 1, may_be_endless=True)
        sets = starts[has_set == 1]
        if (wrong := first_true(words.ids[sets] != words.ids[sets[:1]])) is not None:
            message = f"`{words[sets[wrong]]}` is a second set in {title}, after `{words[sets[0]]}`"
            raise self._error(sets[wrong], message, "solvers differ on it, so keep one")
        self._refuse_repeats(places, rows, f"a second value in {title} for the row `{{}}`")
        return values

    def _limits(self, types: Array, sides: Array, ranges: Array) -> tuple[Array, Array]:
        sides, ranges = (endless_beyond(each, ENDLESS_LIMIT) for each in (sides, ranges))
        lower, upper = np.where(types == "L", -np.inf, sides), np.where(types == "G", np.inf, sides)
        for row in np.flatnonzero(~np.isnan(ranges) & np.isfinite(sides)).tolist():
            falls = types[row] == "L" or (types[row] == "E" and ranges[row] < 0)
            width = -abs(ranges[row]) if falls else abs(ranges[row])
            (lower if falls else upper)[row] = sum_as_meant(sides[row], width, self._digits)
        return lower, upper

    def _domains(self, bounds: Bounds, marked: list[int], names: list[str]) -> tuple[Array, Array]:
        low, high = np.zeros(len(names)), np.full(len(names), np.inf)
        low[list(bounds.low)] = list(bounds.low.values())
        high[list(bounds.high)] = list(bounds.high.values())
        stated = bounds.low.keys() | bounds.high.keys() | bounds.binary
        plain = [column for column in marked if column not in stated]
        falling = [at for at, value in bounds.high.items() if value < 0 and at not in bounds.low]
        for columns, note in (
            (plain, "integer with no bound at all, so binary"),
            (falling, "only a negative upper bound, so no lower one"),
        ):
            if columns:
                self._notes.append(f"{listing((names[at] for at in columns), most=4)}: {note}")
        low[falling] = -np.inf
        binary = [*bounds.binary, *plain]
        low[binary], high[binary] = np.maximum(low[binary], 0), np.minimum(high[binary], 1)
        return endless_beyond(low, ENDLESS_BOUND), endless_beyond(high, ENDLESS_BOUND)

    def _products(self, section: Section, objective: int) -> Triplets:
        """QCMATRIX holds Q of x'Qx. The rest hold Q of x'Qx/2, and QUADOBJ only one triangle."""
        section.check_widths((3,), "COLUMN COLUMN VALUE")
        title, places, row = section.title, section.starts[:-1], objective
        if section.argument:
            row = int(self._rows_at(np.array([section.heading + 1]))[0])
        if row < 0 or (title == "QCMATRIX" and not section.argument):
            raise self._error(section.heading, f"{title} belongs to no row")
        left, right = self._columns_at(np.ravel([places, places + 1], "F")).reshape(-1, 2).T
        values = self._words.numbers(places + 2)
        if title == "QCMATRIX":
            return Triplets.of(row, values, left, right)
        _, pair = distinct(joint_keys([np.minimum(left, right), np.maximum(left, right)]))
        is_mirrored = (np.bincount(pair, left < right) * np.bincount(pair, left > right))[pair] > 0
        if title == "QMATRIX" or (title == "QSECTION" and is_mirrored.any()):
            skew = np.bincount(pair, values * np.sign(left - right))[pair]
            if (wrong := first_true(np.abs(skew) > 1e-9 * np.abs(values))) is not None:
                message = f"{title} must hold this entry on both sides of the diagonal"
                raise self._error(places[wrong], message, "QUADOBJ holds one triangle")
            return Triplets.of(row, values / 2, left, right)
        if (wrong := first_true(is_mirrored)) is not None:
            message = "QUADOBJ holds this entry on both sides of the diagonal"
            raise self._error(places[wrong], message, "QMATRIX holds the whole matrix")
        return Triplets.of(row, values / (1 + (left == right)), left, right)

    def _sets(self, section: Section) -> Iterator[OrderedSet]:
        """A set opens with `S1 name`, or with `S1 SOS name priority`."""
        opened: list[tuple[int, list[str], list[int]]] = []
        for place, words in section.lines():
            # A set or a column may itself be called `s1`.
            may_be_member = (
                bool(opened)
                and len(words) in (2, 3)
                and words[:-2] in ([], [_set_name(opened[-1][1])])
            )
            is_member = may_be_member and words[-2] in self._columns
            if words[0].upper() in _SET_TYPES and len(words) <= 4 and not is_member:
                opened.append((place, words, []))
            elif may_be_member:
                opened[-1][2].append(place + len(words) - 2)
            else:
                raise section.misshapen(place, "COLUMN WEIGHT" if opened else "S1 NAME")
        for place, words, members in opened:
            places, line = np.array(members, np.int64), self._words.lines[place]
            columns, weights = self._columns_at(places), self._words.numbers(places + 1)
            name, width = _set_name(words) or f"sos{line}", int(words[0][1])
            if not members:
                self._notes.append(f"the set {name} has no members")
            with self._words.file.parsing("a valid MPS file", line):
                each = ordered_set(name, width, columns.tolist(), weights.tolist())
            yield each

    def _indicators(self, types: Array) -> dict[int, Indicator]:
        """CPLEX writes `OI` for "only if", and `FF` for "if and only if"."""
        found: dict[int, Indicator] = {}
        for section in self._of("INDICATORS"):
            for place, words in section.lines():
                if (
                    len(words) != 4
                    or words[0] not in ("IF", "OI", "FF")
                    or words[3] not in ("0", "1")
                ):
                    raise section.misshapen(place, "IF ROW COLUMN 1")
                row = int(self._rows_at(np.array([place + 1]))[0])
                if row in found or types[row] == "N":
                    raise self._error(place, f"the row `{words[1]}` cannot take this indicator")
                found[row] = Indicator(
                    self._column(place + 2),
                    int(words[3]),
                    needs_flag=words[0] != "IF",
                    forces_row=words[0] != "OI",
                )
        return found


def _set_name(opening: list[str]) -> str:
    names = opening[2:] if opening[1:2] == ["SOS"] and opening[2:] else opening[1:]
    return names[0] if names else ""
