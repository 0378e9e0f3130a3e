"""One row or one bit of a model, in full."""

from __future__ import annotations

from collections import Counter
from itertools import islice

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.lowering.lower import Draft, draft_energy
from qcomp.model.model import Model, compiled_of
from qcomp.model.origins import MADE_OTHERWISE, options_that_repeat
from qcomp.program.flat import Role
from qcomp.reports.pieces import Pieces, expanded
from qcomp.support.document import (
    Block,
    Heading,
    Listing,
    Paragraph,
)

_MOST_PIECES = 200
_MOST_USES = 12
_MOST_TERMS_EXPANDED = 300


class Details:
    def __init__(self, model: Model) -> None:
        options, self.caveats = options_that_repeat(model), list[Block]()
        if options is None:
            model = model.with_penalty(compiled_of(model).options.penalty)
            options = compiled_of(model).options
            note = f"What follows is not the saved matrix, but a new one: {MADE_OTHERWISE}."
            self.caveats.append(Paragraph(note))
        compiled = compiled_of(model)
        self.model, self.flat = model, compiled.layout.lowered
        self.draft: Draft = draft_energy(
            compiled.layout.problem, compiled.program.declared, options
        )
        self.labels = model.labels
        self.pieces = Pieces(self.draft, self.labels)

    def of_row(self, name: str) -> list[Block]:
        wanted, labels = name.replace(", ", ","), []
        for at, family in enumerate(self.flat.families):
            if name == family.name and family.index is not None and family.index.axes:
                return self._row(name, np.flatnonzero(self.flat.family == at))
            if family.index is not None and name.startswith(family.name):
                labels = family.index.labels(family.name)
                if {name, wanted} & set(labels):
                    instance = labels.index(name if name in labels else wanted)
                    return self._row(
                        labels[instance],
                        np.flatnonzero((self.flat.family == at) & (self.flat.instance == instance)),
                    )
        known = labels[:5000] or [family.name for family in self.flat.families]
        note = did_you_mean(name, known) or f"there are {listing(known) or 'none'}"
        raise SpecError(Code.BAD_OPTION, f"there is no hard constraint `{name}`", note=note)

    def _row(self, label: str, rows: Array) -> list[Block]:
        pieces = list(islice(self.pieces.of_rows(rows), _MOST_PIECES + 1))
        if not pieces:
            return [
                Heading(label, 1),
                Paragraph("It has no penalty: it always holds, or follows from the others."),
            ]
        blocks: list[Block] = [Heading(label, 1), Listing([piece.text() for piece in pieces])]
        if len(pieces) > _MOST_PIECES:
            return [*blocks, Paragraph("These are only its first penalties.")]
        if sum(len(piece.terms) for piece in pieces) > _MOST_TERMS_EXPANDED:
            return [*blocks, Paragraph("It is too wide to multiply out here.")]
        return [
            *blocks,
            Paragraph("Multiplied out, with each bit its own square:"),
            Listing([expanded(pieces)]),
        ]

    def of_bit(self, bit: int | str) -> list[Block]:
        number = int(bit) if str(bit).isdecimal() else -1
        at = self.labels.index(str(bit)) if bit in self.labels else number
        if not 0 <= at < len(self.labels):
            note = did_you_mean(bit, self.labels[:5000])
            raise SpecError(
                Code.BAD_OPTION,
                f"there is no bit `{bit}`: there are {len(self.labels):,}",
                note=note,
            )
        label = self.labels[at]
        meaning = next(
            text for first, count, text in self.bit_ranges() if first <= at < first + count
        )
        blocks: list[Block] = [
            Heading(f"bit {at}: {label}", 1),
            Paragraph(f"One of the bits for {meaning}. It occurs in:"),
        ]
        position = self.draft.layout.position
        made_as = (
            at
            if position is None or at >= len(position)
            else int(np.flatnonzero(position == at)[0])
        )
        pieces = islice(self.pieces.with_bit(made_as, self.flat.row_label), _MOST_USES + 1)
        lines = [f"{name}: {piece.text(16)}" for name, piece in pieces]
        lines[_MOST_USES:] = ["..."] * (len(lines) > _MOST_USES)
        return [*blocks, Listing(lines or ["nothing"])]

    def bit_ranges(self) -> list[tuple[int, int, str]]:
        layout = self.draft.layout
        counts: Counter[str] = Counter()
        for block in layout.codebook.blocks[:-1]:
            assert block.family is not None
            name = (
                f"the {block.family.kind} variable{'s' * bool(block.family.index.axes)} "
                f"{block.family.name}"
            ).strip()
            counts[
                f"{name} {len(counts)}" if name in counts and name != list(counts)[-1] else name
            ] += int(block.counts.sum())
        by_family = np.bincount(
            self.flat.family[layout.slack_rows], layout.slack_counts, len(self.flat.families)
        )
        for family, count in zip(self.flat.families, by_family):
            if family.role is Role.CONSTRAINT:
                counts[f"the slack of {family.name}"] += int(count)
        counts["helpers (conditions, maxima, gates, partial sums) and their slack"] = (
            self.model.num_variables - counts.total()
        )
        firsts = np.cumsum([0, *counts.values()]).tolist()
        return [
            (first, count, text) for first, (text, count) in zip(firsts, counts.items()) if count
        ]
