"""`explain`: how a problem became its matrix, and why the weights are right."""

from __future__ import annotations

from collections import Counter
from itertools import islice

import numpy as np

from qcomp.columns.arrays import Array, starts_by_owner
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.formats.decimals import decimal
from qcomp.lowering.lower import Draft, draft_energy
from qcomp.lowering.options import Form
from qcomp.model import Model
from qcomp.program.flat import Role
from qcomp.reports.document import (
    Block,
    Heading,
    Listing,
    Paragraph,
    Table,
    as_html,
    as_latex,
    as_text,
)
from qcomp.reports.equation import equation
from qcomp.reports.pieces import Pieces, expanded
from qcomp.reports.summaries import model_facts, reductions_by_rule

FORMATS = ("text", "latex", "html")

_MOST_BITS_IN_FULL = 40
_MOST_FAMILIES = 12
_MOST_TERMS_EXPANDED = 300

_FORMS = {
    Form.LOG: "a square with log-encoded slack, (s - b - slack)^2",
    Form.PAIRED: "the paired form, (s - b - slack)(s - b - slack - 1)/2",
    Form.UNARY: "a square with unary slack",
    Form.SPARSE: "a tree of partial sums",
    Form.DIRECT: "its own products, which must all be zero",
    Form.TABLE: "a quadratic that needs no helper bit",
}
_ARGUMENTS = {
    "local repair": (
        "a broken row can be mended by steps that break nothing else, and a step costs at most {}"
    ),
    "assignment repair": (
        "any state can be made an assignment by clearing and setting bits, for at most {} per "
        "unit missed"
    ),
    "range": "no state's objective lies more than {} below that of a feasible one",
    "feasible point": "no state's objective lies more than {} below that of a known solution",
    "dual price": (
        "by the linear relaxation, missing a row by one unit gains at most {} on a known solution"
    ),
}


def explain(
    model: Model, format: str = "text", *, row: str | None = None, bit: int | str | None = None
) -> str:
    """The derivation as text, a LaTeX document or an HTML page; or that of one `row` or `bit`."""
    if not isinstance(model, Model):
        raise SpecError(Code.BAD_OPTION, "explain takes a Model: call compile_problem first")
    if format not in FORMATS:
        raise SpecError(Code.BAD_OPTION, f"the format is {listing(FORMATS, 'or')}, not {format!r}")
    report = _Report(model)
    blocks = (
        report.of_row(row)
        if row is not None
        else report.of_bit(bit)
        if bit is not None
        else report.whole()
    )
    return (
        as_html(model.name, blocks)
        if format == "html"
        else as_latex(blocks)
        if format == "latex"
        else as_text(blocks)
    )


class _Report:
    def __init__(self, model: Model) -> None:
        self.model, self.flat = model, model._decoder.layout.flat
        self.draft: Draft = draft_energy(self.flat, model._decoder.program.declared, model._options)
        self.labels = model.labels
        self.pieces = Pieces(self.draft, self.labels)
        self.in_full = model.num_variables <= _MOST_BITS_IN_FULL
        self.starts = starts_by_owner(self.flat.family, len(self.flat.families))

    def whole(self) -> list[Block]:
        model = self.model
        blocks: list[Block] = [Heading(f"{model.name} at -O{model._options.level}", 1)]
        blocks += [
            Table((), [fact for fact in model_facts(model) if fact[0] != "weight"], "ll"),
            *map(Paragraph, model.warnings),
        ]
        blocks += [Heading("Energy"), *equation(model, self.draft)]
        blocks.append(
            Listing([f"objective: {self.pieces.objective.text(None if self.in_full else 8)}"])
        )
        blocks += [Heading("Bits"), self._bit_table()]
        if reductions := reductions_by_rule(model):
            rows = [(rule, f"{fixed:,}", f"{removed:,}") for rule, fixed, removed in reductions]
            blocks += [
                Heading("Presolve"),
                Table(("rule", "variables and options fixed", "rows removed"), rows, "lrr"),
            ]
        blocks += self._families()
        if others := list(islice(self.pieces.of_rows(None), None if self.in_full else 2)):
            why = (
                "These hold encodings valid, and helper bits to their products. Each outweighs "
                "what breaking it can gain."
            )
            lines = [f"helper: {piece.text(None if self.in_full else 12)}" for piece in others]
            blocks += [
                Heading("Encodings and products"),
                Paragraph(why),
                Listing(lines + ["..."] * (not self.in_full)),
            ]
        if self.in_full and model.num_variables:
            blocks += [
                Heading("Matrix"),
                Paragraph(f"E = z'Qz + {decimal(model.offset)}, where Q is:"),
                self._matrix(),
            ]
        return blocks

    def of_row(self, name: str) -> list[Block]:
        wanted, labels = name.replace(", ", ","), []
        for at, family in enumerate(self.flat.families):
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
        pieces = list(self.pieces.of_rows(rows))
        if not pieces:
            return [
                Heading(label, 1),
                Paragraph("It has no penalty: it always holds, or follows from the others."),
            ]
        blocks: list[Block] = [Heading(label, 1), Listing([piece.text() for piece in pieces])]
        if sum(len(piece.terms) for piece in pieces) > _MOST_TERMS_EXPANDED:
            return [*blocks, Paragraph("It is too wide to multiply out here.")]
        return [
            *blocks,
            Paragraph("Multiplied out, with each bit its own square:"),
            Listing([expanded(pieces)]),
        ]

    def of_bit(self, bit: int | str) -> list[Block]:
        at = (
            self.labels.index(str(bit))
            if bit in self.labels
            else int(bit)
            if str(bit).isdecimal()
            else -1
        )
        if not 0 <= at < len(self.labels):
            note = did_you_mean(bit, self.labels[:5000])
            raise SpecError(
                Code.BAD_OPTION,
                f"there is no bit `{bit}`: there are {len(self.labels):,}",
                note=note,
            )
        label = self.labels[at]
        meaning = next(
            text for first, count, text in self._bit_ranges() if first <= at < first + count
        )
        blocks: list[Block] = [
            Heading(f"bit {at}: {label}", 1),
            Paragraph(f"One of the bits for {meaning}. It occurs in:"),
        ]
        position = self.draft.layout.position
        made_as = at if position is None else int(np.flatnonzero(position == at)[0])
        return [
            *blocks,
            Listing(
                [piece.text(16) for piece in islice(self.pieces.with_bit(made_as), 12)]
                or ["nothing"]
            ),
        ]

    def _bit_ranges(self) -> list[tuple[int, int, str]]:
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
        counts["helpers: conditions, maxima, products and partial sums"] = (
            layout.size - counts.total()
        )
        firsts = np.cumsum([0, *counts.values()]).tolist()
        return [
            (first, count, text) for first, (text, count) in zip(firsts, counts.items()) if count
        ]

    def _bit_table(self) -> Table:
        ranges, labels = self._bit_ranges(), self.labels
        rows = [
            (
                f"{first}..{first + count - 1}" if count > 1 else str(first),
                text,
                " ... ".join(dict.fromkeys([labels[first], labels[first + count - 1]])),
            )
            for first, count, text in ranges[:_MOST_FAMILIES]
        ]
        return Table(
            ("bits", "stand for", "labels"),
            rows + [("...", "", "")] * (len(ranges) > _MOST_FAMILIES),
            "lll",
        )

    def _families(self) -> list[Block]:
        slack, couplers = self.pieces.sizes_by_row(len(self.flat.rows))
        total = max(self.pieces.coupler_count, 1)
        blocks: list[Block] = []
        shown = self.flat.families if self.in_full else self.flat.families[:_MOST_FAMILIES]
        for at, family in enumerate(shown):
            rows, penalty = (
                np.arange(self.starts[at], self.starts[at + 1]),
                self.model.penalties[family.name],
            )
            titles = {
                Role.CONSTRAINT: "Constraint {}",
                Role.CHOICE: "One option for each {}",
                Role.HELPER: "Rows for {}",
            }
            blocks.append(Heading(titles[family.role].format(family.name)))
            if family.span:
                blocks.append(Listing([line[:200] for line in family.span.text.split("\n")[:12]]))
            if not len(rows):
                blocks.append(
                    Paragraph("It needs no penalty: it always holds, or presolve removed it.")
                )
                continue
            forms = listing(dict.fromkeys(self._form_names(rows)))
            bits, pairs = int(slack[rows].sum()), int(couplers[rows].sum())
            facts = [
                ("penalty", forms),
                ("rows", f"{len(rows):,}"),
                (
                    "slack bits",
                    f"{bits:,} ({bits / max(self.model.num_variables, 1):.0%} of all bits)",
                ),
                (
                    "couplers",
                    f"{pairs:,} ({pairs / total:.0%} of all, counted before equal ones merge)",
                ),
                ("weight", penalty.weights_text),
            ]
            proof = _ARGUMENTS[penalty.argument].format(f"{penalty.bound:.12g}")
            blocks += [
                Table((), facts, "ll"),
                Paragraph(
                    f"Any weight above {penalty.bound:.12g} is right, by {penalty.argument}: "
                    f"{proof}."
                ),
            ]
            lines = [
                f"{self.flat.row_label(row)}: {piece.text(None if self.in_full else 12)}"
                for row in (rows if self.in_full else rows[:1])
                for piece in islice(
                    self.pieces.of_rows(np.array([row])), None if self.in_full else 2
                )
            ]
            blocks.append(Listing(lines + ["..."] * (not self.in_full and len(rows) > 1)))
        if len(shown) < len(self.flat.families):
            blocks.append(
                Paragraph(
                    f"There are {len(self.flat.families) - len(shown):,} more families; `row` "
                    "shows any one."
                )
            )
        return blocks

    def _form_names(self, rows: Array) -> list[str]:
        forms, limits = self.draft.forms[rows], self.flat.rows
        is_square = (limits.lower == limits.upper)[rows] & (forms <= Form.UNARY)
        others = [_FORMS[Form(form)] for form in np.unique(forms[~is_square]).tolist()]
        return ["a square, (s - b)^2"] * bool(is_square.any()) + others

    def _matrix(self) -> Table:
        dense = self.model.matrix.toarray()
        rows = [
            [
                f"{i} {label}",
                *(f"{value:.10g}" if j >= i else "" for j, value in enumerate(dense[i])),
            ]
            for i, label in enumerate(self.labels)
        ]
        return Table(
            ["", *map(str, range(len(dense)))], rows, "l" + "r" * len(dense), is_matrix=True
        )
