"""From the words of an LP file to tokens, each with one letter for its kind.

The grammar is then regular expressions over those letters: `c: 2 x - y <= 4` is `v:nvV<n`.

    n  number     v  name     [  bracket      N V {  the same, after a sign
    f  infinity   i  `->`     e  `<->`        F      infinity, after a sign
    r  `<-`, in an indicator; elsewhere it is `<` and a sign
    < > = : ] * ^ /  themselves               ?      what has no meaning
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, count, repeat

import numpy as np

from qcomp.columns.arrays import Array, select_segments, starts_of
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.words import Words

_SUBSCRIPT = r"\[(?:[^\s\[\]]|\[[^\s\[\]]*+\])*+\]|\([^\s()]*+\)"
_TOKEN = re.compile(
    rf"""\n
    | (?<![^\n])[^\s:<>=\[]++(?=:)  # a label may hold almost anything
    | (?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?
    | (?i:semi-continuous|semi-integer|multi-objectives)(?=\n)
    | [^-+*^<>=:\[\]/\s] (?:[^-+*^<>=:\[\]\s(]++|{_SUBSCRIPT}|\()*+
    | <-> | -> | [<>=]= | =[<>] | .""",
    re.VERBOSE,
)
_KINDS = {mark: mark for mark in "\n+-<>=:[]*^/"}
_KINDS |= {"<=": "<", "=<": "<", ">=": ">", "=>": ">", "==": "=", "->": "i", "<->": "e", ".": "?"}
_KINDS |= {
    spell(word): "f" for word in ("inf", "infinity") for spell in (str, str.upper, str.title)
}
_NUMBER_START = re.compile(r"\.?[0-9]")
_AFTER_SIGN = np.frombuffer(bytes.maketrans(b"nvf[", b"NVF{"), np.uint8)


@dataclass(frozen=True, eq=False)
class Tokens:
    """By token. A sign is no token: it is part of the `value` of what follows it.

    That value is a number's own, and 1 or -1 for anything else. A name is names[name_ids[t]].
    """

    words: Words
    letters: str
    kinds: Array
    values: Array
    name_ids: Array
    names: list[str]
    # The word that each token came from.
    sources: Array
    lines: Array

    @property
    def file(self) -> TextFile:
        return self.words.file

    def __len__(self) -> int:
        return len(self.letters)

    def name(self, place: int) -> str:
        """Empty, if the token is no name."""
        is_name = place < len(self) and self.letters[place] in "vV"
        return self.names[self.name_ids[place]] if is_name else ""

    def word(self, place: int) -> str:
        return self.words[self.sources[place]]

    def starts_line(self, place: int) -> bool:
        return place in (0, len(self)) or bool(self.lines[place] != self.lines[place - 1])

    def error(self, place: int, message: str, note: str | None = None) -> DataError:
        line = self.lines[place] if place < len(self) else self.file.last_line
        return self.file.error(line, f"not a valid LP file: {message}", note)

    def unexpected(self, place: int, wanted: str, note: str | None = None) -> DataError:
        found = f"`{self.word(place)[:40]}`" if place < len(self) else "the end"
        return self.error(place, f"expected {wanted}, but found {found}", note)


def are(kinds: Array, letters: str) -> Array:
    table = np.zeros(256, bool)
    table[list(letters.encode())] = True
    return np.take(table, kinds)


def tokens_of(words: Words, is_name: Callable[[str], object] | None = None) -> Tokens:
    """`is_name` tells the words that are one name, though they look like more, as `k-1` does."""
    # There may be a million different numbers, so `1` or `+1` stands in for each.
    is_decimal, has_sign, decimals = words.decimals()
    spellings = ["1", "+1", *compress(words.spellings, (~is_decimal).tolist())]
    stand_ins = np.where(is_decimal, has_sign, np.cumsum(~is_decimal) + 1)[words.ids]
    whole = [at for at, word in enumerate(spellings) if is_name(word)] if is_name else []
    simple = spellings.copy()
    for at in whole:
        simple[at] = "_"
    pieces = _TOKEN.findall("\n".join([*simple, ""]))
    kinds = _kinds_of(pieces)
    ends = np.flatnonzero(kinds == ord("\n"))
    firsts = np.append(0, ends + 1)
    for at in whole:
        pieces[firsts[at]] = spellings[at]

    values, name_ids = np.where(kinds == ord("f"), np.inf, 1.0), np.full(len(pieces), -1, np.int32)
    numbers, named = (np.flatnonzero(kinds == ord(kind)).tolist() for kind in "nv")
    values[numbers] = list(map(float, map(pieces.__getitem__, numbers)))
    kinds[(kinds == ord("n")) & np.isinf(values)] = ord("f")
    table: dict[str, int] = defaultdict(count().__next__)
    name_ids[named] = list(map(table.__getitem__, map(pieces.__getitem__, named)))

    kept = np.flatnonzero(kinds != ord("\n"))
    starts, items = select_segments(firsts - np.arange(len(firsts)), stand_ins)
    items, sources = kept[items], np.repeat(np.arange(len(words)), np.diff(starts))
    places, kinds, signs = _without_signs(_with_converse_arrows(kinds[items], words, sources))
    items, sources = items[places], sources[places]
    return Tokens(
        words,
        kinds.tobytes().decode(),
        kinds,
        values[items] * signs * decimals[words.ids[sources]],
        name_ids[items],
        list(table),
        sources,
        words.lines[sources],
    )


def _kinds_of(pieces: list[str]) -> Array:
    kinds = np.frombuffer("".join(map(_KINDS.get, pieces, repeat("v"))).encode(), np.uint8).copy()
    is_label = np.append(kinds[1:] == ord(":"), False) & are(kinds, "vf")
    kinds[is_label] = ord("v")
    open_ = np.flatnonzero((kinds == ord("v")) & ~is_label)
    found = map(_NUMBER_START.match, map(pieces.__getitem__, open_.tolist()))
    kinds[open_[np.fromiter(map(bool, found), bool, len(open_))]] = ord("n")
    return kinds


def _with_converse_arrows(kinds: Array, words: Words, sources: Array) -> Array:
    """In `flag = 1 <- ...` the word `<-` is one token; its minus is made a plus, which is idle."""
    if (arrow := words.id_of("<-")) >= 0:
        for at in np.flatnonzero((words.ids[sources] == arrow) & (kinds == ord("<"))).tolist():
            if kinds[max(at - 3, 0) : at].tobytes() == b"v=n":
                kinds[at : at + 2] = list(b"r+")
    return kinds


def _without_signs(kinds: Array) -> tuple[Array, Array, Array]:
    """The places of the other tokens, their kinds, and the product of the signs before each."""
    is_minus = kinds == ord("-")
    is_sign = is_minus | (kinds == ord("+"))
    stray = is_sign & ~np.append(are(kinds[1:], "+-nvf["), False)[: len(kinds)]
    places = np.flatnonzero(~is_sign | stray)
    minuses = np.diff(starts_of(is_minus)[places], prepend=0)
    kinds = np.where(stray, np.uint8(ord("?")), kinds)[places]
    kinds = np.where(np.diff(places, prepend=-1) > 1, _AFTER_SIGN[kinds], kinds)
    return places, kinds, 1 - 2 * (minuses & 1)
