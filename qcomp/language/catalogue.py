"""The shipped problems, and finding the text that a `spec` argument stands for."""

from __future__ import annotations

import os
from pathlib import Path

from qcomp.errors import Code, SpecError, did_you_mean
from qcomp.language.tokens import STATEMENT_WORDS
from qcomp.support.files import PathLike, decode, display_name, plain_lines, read_bytes, suffix_of
from qcomp.support.source import Source

# Inside the package when it is installed from a wheel, and beside it in a checkout.
_PACKAGE = Path(__file__).parents[1]
FOLDER = _PACKAGE / "problems" if (_PACKAGE / "problems").is_dir() else _PACKAGE.parent / "problems"


def problem_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.qp"))


def shipped_problem(name: str) -> Path:
    if name not in problem_names():
        note = (
            did_you_mean(Path(name).stem, problem_names())
            or "`qcomp list` shows the shipped problems"
        )
        if name.split()[:1] and name.split()[0] in STATEMENT_WORDS:
            note = "source text must hold a line break, to tell it from a name"
        raise SpecError(
            Code.NO_SUCH_PROBLEM,
            f"`{name[:200]}` is neither a file nor a shipped problem",
            note=note,
        )
    return FOLDER / f"{name}.qp"


def example_data(spec: str) -> Path:
    """The sample data of a shipped problem; for a .qp file, that of the same name beside it."""
    source = (
        Path(spec)
        if os.path.isfile(spec) and spec not in problem_names()
        else shipped_problem(spec)
    )
    examples = [
        path
        for path in sorted(source.parent.iterdir())
        if path.stem == source.stem and path != source
    ]
    if source.parent.resolve() != FOLDER.resolve() or not examples:
        raise SpecError(Code.BAD_OPTION, f"{spec} has no sample data: only shipped problems do")
    return examples[0]


def is_source_text(spec: PathLike) -> bool:
    return isinstance(spec, str) and ("\n" in spec or "\r" in spec)


def is_saved_model(spec: PathLike) -> bool:
    return not is_source_text(spec) and suffix_of(spec) == ".qpm"


def source_of(spec: PathLike) -> Source:
    if is_source_text(spec):
        return Source("<text>", plain_lines(str(spec)))
    if is_saved_model(spec):
        message = f"{display_name(spec)} is compiled already, and this needs a problem's text"
        raise SpecError(Code.BAD_OPTION, message, note="in Python, open it with read_qubo")
    if (
        isinstance(spec, str)
        and spec != "-"
        and (spec in problem_names() or not os.path.exists(spec))
    ):
        path = shipped_problem(spec)
        return Source(path.name, decode(path.read_bytes(), path.name))
    name = display_name(spec)
    return Source(name, decode(read_bytes(spec, ceiling="source"), name))
