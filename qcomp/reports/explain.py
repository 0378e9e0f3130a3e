"""`explain`: how a problem became its matrix, and why the weights are right."""

from __future__ import annotations

from itertools import islice

import numpy as np

from qcomp.columns.arrays import Array, starts_by_owner
from qcomp.errors import Code, SpecError, listing, plural
from qcomp.lowering.penalties import FORMS
from qcomp.lowering.penalties.square import Square
from qcomp.model.model import Model, compiled_of, model_facts
from qcomp.model.summaries import reductions_by_rule
from qcomp.program.flat import Role
from qcomp.qubo_files.decimals import decimal
from qcomp.reports.details import Details
from qcomp.reports.encodings import encoding_choices
from qcomp.reports.equation import equation
from qcomp.support.document import (
    Block,
    Heading,
    Listing,
    Paragraph,
    Table,
    as_html,
    as_latex,
    as_text,
)

FORMATS = ("text", "latex", "html")

_MOST_BITS_IN_FULL = 40
_MOST_FAMILIES = 12

_RAISED = " It is heavier, so that an annealer heeds it before large coefficients freeze its bits."
_ARGUMENTS = {
    "local repair": (
        "a broken row can be mended by steps that break nothing else, and a step costs at most {}"
    ),
    "late repair": (
        "once every choice is valid, a broken row can be mended by steps that break nothing else; "
        "a step, and the row's price in the linear relaxation, are at most {}"
    ),
    "assignment repair": (
        "any state can be made an assignment by clearing and setting bits, for at most {} per "
        "unit missed"
    ),
    "reassignment": (
        "a choice that is empty or clashes has a free option left, and taking it costs at most {}"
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
    """The derivation as text, a LaTeX document or an HTML page; or that of one `row` or `bit`.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> "Constraint one" in qcomp.explain(model)
    True
    """
    if not isinstance(model, Model):
        raise SpecError(Code.BAD_OPTION, "explain takes a Model: call compile_problem first")
    if format not in FORMATS:
        raise SpecError(Code.BAD_OPTION, f"the format is {listing(FORMATS, 'or')}, not {format!r}")
    report = _Report(model)
    if row is not None:
        blocks = report.of_row(row)
    else:
        blocks = report.whole() if bit is None else report.of_bit(bit)
    blocks = [*report.caveats, *blocks]
    if format == "html":
        return as_html(model.name, blocks)
    return as_latex(blocks) if format == "latex" else as_text(blocks)


class _Report(Details):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.in_full = self.model.num_variables <= _MOST_BITS_IN_FULL
        self.starts = starts_by_owner(self.flat.family, len(self.flat.families))

    def whole(self) -> list[Block]:
        model = self.model
        blocks: list[Block] = [Heading(f"{model.name} at -O{compiled_of(model).options.level}", 1)]
        blocks += [
            Table((), [fact for fact in model_facts(model) if fact[0] != "weight"], "ll"),
            *map(Paragraph, model.warnings),
        ]
        blocks += [Heading("Energy"), *equation(model, self.draft)]
        blocks.append(
            Listing([f"objective: {self.pieces.objective.text(None if self.in_full else 8)}"])
        )
        blocks += [Heading("Bits"), self._bit_table()]
        if compiled_of(model).options.level and (choices := encoding_choices(compiled_of(model))):
            columns = ("variable", "entries", "encoding", "why")
            blocks += [Heading("Encodings"), Table(columns, choices[:_MOST_FAMILIES], "lrll")]
        if reductions := reductions_by_rule(compiled_of(model)):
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
        if (extra := model.num_variables - self.draft.energy.size) > 0:
            text = (
                f"The last {plural(extra, 'bit')} share out entries that would be too large. At "
                "their best values the energy is as above."
            )
            blocks += [Heading("Large entries"), Paragraph(text)]
        if self.in_full and model.num_variables and model._higher_terms is None:
            blocks += [
                Heading("Matrix"),
                Paragraph(f"E = z'Qz + {decimal(model.offset)}, where Q is:"),
                self._matrix(),
            ]
        return blocks

    def _bit_table(self) -> Table:
        ranges, labels = self.bit_ranges(), self.labels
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

    def _graph_words(self, name: str) -> list[Block]:
        constraints = compiled_of(self.model).program.constraints
        words = [
            word for each in constraints if each.name == name for word in each.graph_conditions
        ]
        if not words:
            return []
        count = plural(sum(len(word.helpers) for word in words), "auxiliary variable")
        first = " In its first instance:" * (len(words) > 1)
        text = f"`{words[0].word}` is checked on the graph itself, and lowered with {count}."
        return [Paragraph(f"{text}{first} {words[0].method}".strip())]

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
                Role.WALL: "The order of the bits of each {}",
                Role.HELPER: "Rows for {}",
            }
            blocks.append(Heading(titles[family.role].format(family.name)))
            if family.span:
                blocks.append(Listing([line[:200] for line in family.span.text.split("\n")[:12]]))
            blocks += self._graph_words(family.name)
            if not len(rows):
                blocks.append(
                    Paragraph("It needs no penalty: it always holds, or presolve removed it.")
                )
                continue
            if not len(penalty.weights):
                blocks.append(Paragraph("It needs no penalty: all its bit strings are valid."))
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
            is_raised = penalty.weight > 1.5 * self.draft.weigher.margins.above(
                np.array(penalty.bound)
            )
            is_raised &= not compiled_of(self.model).options.profile and (
                compiled_of(self.model).options.weight_for(family.name, family.role) is None
            )
            blocks += [
                Table((), facts, "ll"),
                Paragraph(
                    f"Any weight above {penalty.bound:.12g} is right, by {penalty.argument}: "
                    f"{proof}." + _RAISED * bool(is_raised)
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
        forms, limits = [FORMS[number] for number in self.draft.plan.forms[rows]], self.flat.rows
        is_square = (limits.lower == limits.upper)[rows] & [isinstance(f, Square) for f in forms]
        others = [form.words for form, plain in zip(forms, is_square) if not plain]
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
