"""The declarations, objectives and constraints of a text, in their order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from qcomp.language_server.hover import signature
from qcomp.language_server.names import Declaration, Names
from qcomp.support.source import Span


class Entry(NamedTuple):
    """`role` is a declaration's, or `objective`."""

    name: str
    role: str
    detail: str
    whole: Span
    selected: Span


def outline(names: Names) -> Iterator[Entry]:
    declared: dict[range, list[Declaration]] = defaultdict(list)
    for declaration in names.declarations:
        if declaration.role != "index":
            declared[declaration.statement].append(declaration)
    unnamed = 0
    for statement in names.statements:
        keyword = names.tokens[statement.start]
        whole = keyword.span.to(names.tokens[statement.stop - 1].span)
        for each in declared[statement]:
            detail = _on_one_line(signature(names, each))
            yield Entry(each.name, each.role, detail, whole, names.tokens[each.at].span)
        if keyword.text in ("require", "prefer") and not declared[statement]:
            unnamed += 1
            yield Entry(f"_{unnamed}", "constraint", whole.brief, whole, keyword.span)
        for at in statement:
            if names.terminals[at] in ("MINIMIZE", "MAXIMIZE"):
                sense = names.tokens[at]
                name = "then " * (names.terminals[at - 1] == "THEN") + sense.text
                yield Entry(name, "objective", sense.span.to(whole).brief, whole, sense.span)


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
