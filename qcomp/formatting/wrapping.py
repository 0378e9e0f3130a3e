"""Lays one statement out on lines.

A run of words that is too long is cut at its loosest breaks, and each piece is laid out in turn.
One that has no break opens its widest bracket. A comment ends its line, so a run that holds one
is too long. Nothing depends on the line breaks of the input, so a second pass changes nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, pairwise

from qcomp.formatting.breaks import Break, breaks_among, may_start_line
from qcomp.formatting.words import CLOSERS, Word, closers_of

WIDTH = 100
INDENT = 4
# Pieces up to this wide share lines, so that a hundred numbers do not take a hundred lines.
_SHORT_PIECE = 24
_SHARING_LINES = (Break.COMMA, Break.OR, Break.AND, Break.SUM, Break.PRODUCT)
_BLOCKS = (Break.BODY, Break.VALUE)


def wrapped(words: list[Word]) -> list[str]:
    """The comments above the first word are left to the caller."""
    wrapper = _Wrapper(words)
    wrapper.lay_out(0, len(words), 0, INDENT)
    return list(wrapper.lines())


class _Wrapper:
    """A run is the words from `start` up to `end`. It always has its lines to itself."""

    def __init__(self, words: list[Word]) -> None:
        self._words = words
        self._closers = closers_of(words)
        self._columns = [0, *accumulate(len(word.text) + word.is_spaced for word in words)]
        commented = (bool(left.beside or any(right.above)) for left, right in pairwise(words))
        self._comments_before = [0, *accumulate(commented)]
        # The first word of each line, and its indentation.
        self._starts: list[tuple[int, int]] = []

    def lines(self) -> Iterator[str]:
        for (start, indent), (end, _) in pairwise([*self._starts, (len(self._words), 0)]):
            first, *others = run = self._words[start:end]
            margin = " " * (indent + INDENT * (first.role in CLOSERS))
            yield from (margin + comment for comment in first.above if comment and start)
            text = first.text + "".join(" " * word.is_spaced + word.text for word in others)
            yield " " * indent + "  ".join(filter(None, (text, run[-1].beside)))

    def lay_out(self, start: int, end: int, indent: int, hang: int) -> None:
        """The run's first line has `indent`, and those that continue it have `hang`."""
        if self._fits(start, end, indent):
            self._starts.append((start, indent))
            return
        outer = list(self._outer(start, end))
        breaks = breaks_among(self._words, outer)
        brackets = [at for at in outer if self._can_open(at, end)]
        opener = max(brackets, key=self._need_to_open, default=None)
        if opener is not None and self._hugs(start, end, indent, opener, breaks):
            self._open(start, end, indent, opener)
        elif breaks:
            self._cut(start, end, indent, hang, breaks)
        elif comments := [at for at in outer[1:] if self._ends_line_early(at)]:
            for first, last in pairwise([start, *comments, end]):
                margin = indent if first == start else hang
                self.lay_out(first, last, margin, margin + INDENT)
        elif opener is not None:
            self._open(start, end, indent, opener)
        else:
            spaces = [at for at in outer[1:] if self._is_last_resort(at)]
            self._fill([start, *spaces, end], indent, hang, may_cut_pieces=False)

    def _width(self, start: int, end: int) -> int:
        return self._columns[end] - self._columns[start] - self._words[start].is_spaced

    def _has_comment(self, start: int, end: int) -> bool:
        return self._comments_before[end - 1] > self._comments_before[start]

    def _fits(self, start: int, end: int, indent: int) -> bool:
        return indent + self._width(start, end) <= WIDTH and not self._has_comment(start, end)

    def _ends_line_early(self, at: int) -> bool:
        return self._has_comment(at - 1, at + 1)

    def _is_last_resort(self, at: int) -> bool:
        word = self._words[at]
        is_joint = word.is_spaced or word.role in ("PLUS", "MINUS", "TIMES", "RANGE", "POWER")
        return is_joint and may_start_line(word)

    def _outer(self, start: int, end: int) -> Iterator[int]:
        """The run's words, less each bracket's content and its closing word."""
        at = start
        while at < end:
            yield at
            at = self._closers.get(at, at) + 1

    def _can_open(self, at: int, end: int) -> bool:
        closer = self._closers.get(at, end)
        if closer >= end:
            return False
        return closer > at + 1 or self._ends_line_early(closer)

    def _need_to_open(self, opener: int) -> tuple[bool, int]:
        end = self._closers[opener] + 1
        return self._has_comment(opener, end), self._width(opener, end)

    def _hugs(
        self, start: int, end: int, indent: int, opener: int, breaks: dict[int, Break]
    ) -> bool:
        """Whether to open the bracket at once, as in `let a = sum(`, `2 * sum(` and `) <= 5`."""
        closer = self._closers[opener]
        if not (self._fits(start, opener + 1, indent) and self._fits(closer, end, indent)):
            return False
        operators = [rank for rank in breaks.values() if rank not in (Break.VALUE, Break.TYPE)]
        if not operators:
            return all(at <= opener for at in breaks) or not self._fits(start, closer + 2, indent)
        is_alone = len(operators) == 1 and operators[0] >= Break.IFF
        return is_alone and not self._fits(opener, closer + 1, indent + INDENT)

    def _open(self, start: int, end: int, indent: int, opener: int) -> None:
        first, closer = opener + 1, self._closers[opener]
        while first < closer and not may_start_line(self._words[first]):
            first += 1
        self.lay_out(start, opener + 1, indent, indent + INDENT)
        if first > opener + 1:  # it stays on the bracket's line, and so does all that follows it
            self._keep_on_line(first, closer, indent + INDENT)
        elif first < closer:
            self.lay_out(first, closer, indent + INDENT, indent + INDENT)
        self.lay_out(closer, end, indent, indent + INDENT)

    def _keep_on_line(self, start: int, end: int, hang: int) -> None:
        self._starts += [(at, hang) for at in range(start, end) if self._ends_line_early(at)]

    def _cut(self, start: int, end: int, indent: int, hang: int, breaks: dict[int, Break]) -> None:
        loosest = min(breaks.values())
        cuts = [start, *(at for at, rank in breaks.items() if rank == loosest), end]
        if loosest in _SHARING_LINES and self._are_short(cuts):
            self._fill(cuts, indent, hang)
            return
        # The bindings of a heading or a generator are one list, however many lines they take.
        if loosest is Break.COMMA and any(
            self._words[at].role == "FOR" for at in (start, start + 1)
        ):
            self._fill(cuts, indent, hang)
            return
        for first, last in pairwise(cuts):
            margin = indent if first == start else hang
            is_block = first > start and loosest in _BLOCKS
            is_head = first == start and loosest in (*_BLOCKS, Break.PRICE)
            nested = hang if is_block or is_head else margin + INDENT
            self.lay_out(first, last, margin, nested)

    def _are_short(self, cuts: list[int]) -> bool:
        """The rows of a table get a line each, however short they are."""
        return all(
            self._width(first, last) <= _SHORT_PIECE and self._words[first].role != "LSQB"
            for first, last in pairwise(cuts)
        )

    def _fill(self, cuts: list[int], indent: int, hang: int, may_cut_pieces: bool = True) -> None:
        """Puts as many pieces on each line as fit."""
        line = None
        for first, last in pairwise(cuts):
            if line and self._fits(line[0], last, line[1]):
                continue
            line = (first, indent if first == cuts[0] else hang)
            if may_cut_pieces and not self._fits(first, last, line[1]):
                self.lay_out(first, last, line[1], line[1] + INDENT)
                line = None
            else:
                self._starts.append(line)
