"""A report as blocks, and its rendering as text, LaTeX or HTML. All content is escaped there."""

from __future__ import annotations

import html
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

_WIDTH = 100


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    text: str


class Listing(NamedTuple):
    lines: Sequence[str]


class Formula(NamedTuple):
    """Lines of mathematics, already written in each notation."""

    text: Sequence[str]
    latex: Sequence[str]
    html: Sequence[str]


@dataclass(frozen=True)
class Table:
    """`align` has an l or an r for each column. A matrix is set tight."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    is_matrix: bool = False


Block = Heading | Paragraph | Listing | Formula | Table


def as_text(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_text, blocks)) + "\n"


def _text(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{text}\n{'=-.'[level - 1] * len(text)}"
        case Paragraph(text):
            return textwrap.fill(text, _WIDTH, break_on_hyphens=False, break_long_words=False)
        case Listing(lines) | Formula(lines):
            return "\n".join(f"    {line}".rstrip() for line in lines)
    rows = [block.header, *block.rows] if block.header else block.rows
    widths = [max(len(row[at]) for row in rows) for at in range(len(block.align))]
    gap = " " if block.is_matrix else "  "
    cells = (
        (
            cell.ljust(w) if side == "l" else cell.rjust(w)
            for cell, w, side in zip(row, widths, block.align)
        )
        for row in rows
    )
    return "\n".join(gap.join(row).rstrip() for row in cells)


_STYLE = """
:root { color-scheme: light dark; --faint: #8884; --tint: #8881; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, h3, p, .formula { overflow-wrap: anywhere; }
h2 { border-bottom: 1px solid var(--faint); margin-top: 2.2rem; }
pre { background: var(--tint); padding: .7rem 1rem; border-radius: 6px; font-size: .85rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; }
.wide { overflow-x: auto; }
h1 { font-size: clamp(1.3rem, 5vw, 2rem); }
.formula { font: 1.1rem/2 Cambria, Georgia, serif; margin: 1rem 0 1rem 1rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; border-bottom: 1px solid var(--faint); vertical-align: top; }
.matrix { font-size: .75rem; white-space: nowrap; }
.matrix th, .matrix td { padding: .1rem .35rem; }
"""


def as_html(title: str, blocks: Sequence[Block]) -> str:
    head = (
        '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, '
        'initial-scale=1">'
    )
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{head}\n<title>{html.escape(title)}</title>\n'
        f"<style>{_STYLE}</style>\n</head>\n<body>\n{html_fragment(blocks)}\n</body>\n</html>\n"
    )


def html_fragment(blocks: Sequence[Block]) -> str:
    return "\n".join(map(_html, blocks))


def _html(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{html.escape(text)}</h{level}>"
        case Paragraph(text):
            return f"<p>{html.escape(text)}</p>"
        case Listing(lines):
            return "<pre>" + html.escape("\n".join(lines)) + "</pre>"
        case Formula(_, _, lines):
            return '<div class="formula">' + "<br>\n".join(lines) + "</div>"

    def row(cells: Sequence[str], tag: str) -> str:
        sides = ({"l": "left", "r": "right"}[side] for side in block.align)
        return (
            "<tr>"
            + "".join(
                f'<{tag} style="text-align:{s}">{html.escape(c)}</{tag}>'
                for c, s in zip(cells, sides)
            )
            + "</tr>"
        )

    rows = [row(block.header, "th")] * bool(block.header) + [
        row(cells, "td") for cells in block.rows
    ]
    kind = ' class="matrix"' * block.is_matrix
    return f'<div class="wide"><table{kind}>\n' + "\n".join(rows) + "\n</table></div>"


_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
"""
_SPECIALS = {char: "\\" + char for char in "#$%&"} | {
    char: rf"\texttt{{\char{ord(char)}}}" for char in '\\^~<>|"_{}`'
}
_SPECIALS |= {
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "{-}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≠": r"$\ne$",
}
_SPECIALS |= {
    "∈": r"$\in$",
    "−": "{-}",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030a": "r",
    "\u030c": "v",
    "\u0327": "c",
}


def latex_text(text: str) -> str:
    """Plain ASCII that any TeX sets. A character that it has no glyph for shows its code point."""
    return "".join(
        _SPECIALS.get(char) or (char if " " <= char <= "~" else _foreign(char)) for char in text
    )


def _foreign(char: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return " " if char.isspace() else f"(U+{ord(char):04X})"


def as_latex(blocks: Sequence[Block]) -> str:
    return _PREAMBLE + "\n\n".join(map(_latex, blocks)) + "\n\\end{document}\n"


def _latex(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"\\{'sub' * (level - 1)}section*{{{latex_text(text)}}}"
        case Paragraph(text):
            return latex_text(text) + "\\par\\nopagebreak" * text.endswith(":")
        case Listing(lines):
            body = "\n".join(
                r"\hangindent=4em "
                rf"\mbox{{}}{'~' * (len(line) - len(line.lstrip()))}{latex_text(line.strip())}\par"
                for line in lines
            )
            return (
                f"{{\\small\\ttfamily\\raggedright\\leftskip=1.5em\\parskip=0pt\\medskip\n{body}}}"
            )
        case Formula(_, lines):
            return "\\fit{$\\begin{aligned}\n" + "\\\\\n".join(lines) + "\n\\end{aligned}$}"
    header = " & ".join(map(latex_text, block.header)) + " \\\\ \\hline\n" if block.header else ""
    body = header + "".join(" & ".join(map(latex_text, row)) + " \\\\\n" for row in block.rows)
    tight = "\\setlength{\\tabcolsep}{3pt}" * block.is_matrix
    return f"\\fit{{{tight}\\begin{{tabular}}{{{block.align}}}\n{body}\\end{{tabular}}}}"
