"""Source text, and places in it."""

from __future__ import annotations

from dataclasses import dataclass, field

_WIDEST_EXCERPT = 120


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    text: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Span:
    """The characters start..end-1 of a source."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def brief(self) -> str:
        """The text on one line, shortened to fit in a message."""
        words = " ".join(self.text[:400].split())
        return words if len(words) <= 60 else words[:57] + "..."

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def excerpt(self) -> list[str]:
        """The file position, then the first line of the span with carets beneath it."""
        text, indent = self.source.text, self.column - 1
        line_end = text.find("\n", self.start)
        line = text[self.start - indent : line_end if line_end >= 0 else len(text)]
        if indent > _WIDEST_EXCERPT - 20:
            line, indent = "..." + line[indent - 40 :], 43
        if len(line) > _WIDEST_EXCERPT:
            line = line[:_WIDEST_EXCERPT] + "..."
        line = "".join(char if char.isprintable() else " " for char in line).rstrip()
        carets = "^" * max(1, min(self.end - self.start, len(line) - indent))
        margin = " " * (len(str(self.line)) + 1)
        return [
            f"{margin}--> {self.source.name}:{self.line}:{self.column}",
            f"{margin} |",
            f" {self.line} | {line}",
            f"{margin} | {' ' * indent}{carets}",
        ]
