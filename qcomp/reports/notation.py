"""A problem's own expressions as mathematics, in three notations at once."""

from __future__ import annotations

import html
from typing import NamedTuple

from qcomp.language import syntax as ast
from qcomp.language.spec import Spec
from qcomp.support.document import latex_text


class Math(NamedTuple):
    text: str
    latex: str
    html: str


def word(text: str) -> Math:
    """Any text, set as it is."""
    return Math(text, rf"\text{{{latex_text(text)}}}", html.escape(text))


def symbol(text: str, latex: str | None = None) -> Math:
    return Math(text, latex or text, html.escape(text))


def joined(*parts: Math) -> Math:
    return Math(*("".join(each) for each in zip(*parts)))


PLUS, MINUS, TIMES = symbol(" + "), symbol(" − ", " - "), symbol("·", r" \cdot ")
_IN = symbol(" ∈ ", r" \in ")
_SIGNS = {"+": PLUS, "-": MINUS, "*": TIMES}


def bracketed(inner: Math) -> Math:
    return Math(f"({inner.text})", rf"\left({inner.latex}\right)", f"({inner.html})")


def squared(inner: Math) -> Math:
    return joined(bracketed(inner), Math("²", "^2", "<sup>2</sup>"))


def summed(below: Math, body: Math) -> Math:
    return joined(
        Math(
            f"Σ_{{{below.text}}} ", rf"\sum_{{{below.latex}}} ", f"Σ<sub>{below.html}</sub>&nbsp;"
        ),
        body,
    )


def over(bindings: tuple[ast.Binding, ...], body: Math) -> Math:
    for binding in reversed(bindings):
        assert binding.pattern is not None
        tests = (word(f", {_written(each)}") for each in binding.filters)
        body = summed(
            joined(word(_written(binding.pattern)), _IN, word(_written(binding.source)), *tests),
            body,
        )
    return body


def expression(node: ast.Node, tight: bool = False) -> Math:
    """Sums become Σ and products ·; anything else stays as it was written."""
    match node:
        case ast.Call(_, ast.Name(_, "sum"), (ast.Generator(_, element, bindings),)):
            return over(bindings, expression(element, tight=True))
        case ast.Operation(_, operands, operators) if set(operators) <= _SIGNS.keys():
            is_product = operators[0] == "*"
            parts = [_operand(each, is_product) for each in operands]
            whole = joined(
                parts[0], *(joined(_SIGNS[sign], part) for sign, part in zip(operators, parts[1:]))
            )
            return bracketed(whole) if tight and not is_product else whole
    is_atom = (
        isinstance(node, ast.Name | ast.Number | ast.Subscript | ast.Call)
        or node.span.text[0] + node.span.text[-1] == "()"
    )
    return word(_written(node)) if is_atom or not tight else bracketed(word(_written(node)))


def _operand(node: ast.Node, in_product: bool) -> Math:
    part = expression(node, tight=True)
    return bracketed(part) if in_product and part.text.startswith("Σ") else part


def counted(node: ast.Count, spec: Spec) -> Math:
    """The number of a collection's items that hold."""
    collection = node.collection
    if family := spec.bare_sets.get(collection):
        used = {name for statement in spec.statements for name in statement.names}
        index = next((name for name in "uejklmw" if name not in used), "u'")
        return summed(
            joined(word(index), _IN, word(_written(collection))), word(f"{family}[{index}]")
        )
    if isinstance(collection, ast.Generator):
        return over(collection.bindings, expression(collection.element, tight=True))
    return joined(Math("Σ ", r"\sum ", "Σ&nbsp;"), word(_written(collection)))


def _written(node: ast.Node) -> str:
    text = " ".join(line.split(" #")[0].strip() for line in node.span.text.split("\n"))
    return text if len(text) <= 200 else text[:197] + "..."
