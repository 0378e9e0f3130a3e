"""The table of model formats. A file is known by its content first, then by its extension."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qcomp.data.textfile import TextFile
    from qcomp.foreign.foreign import ForeignModel


class ModelFormat(NamedTuple):
    """`signature` matches the start of its files, and of no valid `.qp` text."""

    reader: str
    suffixes: tuple[str, ...]
    signature: str


_FORMATS = (
    ModelFormat(
        "mps.reader.read_mps",
        (".mps", ".qps", ".rew"),
        r"(?:\s*+\*.*+)*+\s*+(?:NAME\b.*+\s++)?(?i:ROWS\s|OBJSEN|OBJNAME)",
    ),
    ModelFormat(
        "qplib.read_qplib",
        (".qplib",),
        r"(?:\s*+[#!%].*+)*+\s*+\S.*+\s++[LDCQ][CBMIG][NBLDCQ]\b.*+\s++(?i:m(?:in|ax)imize)\s",
    ),
    ModelFormat(
        "opb.read_opb",
        (".opb", ".wbo", ".pb"),
        r"(?:\s*+\*.*+)*+\s*+(?:(?:min|max|soft) ?:|[-+]?[0-9]++[ *]++~?[^\W\d])[^;]*+;",
    ),
    ModelFormat(
        "lp.reader.read_lp",
        (".lp", ".rlp"),
        r"(?i)\s*+\\|\s*+m(?:in|ax)(?:imi[sz]e|imum)?\s(?s:.*)\n[ \t]*+end\s*+(?:\\.*+\s*+)*+\Z",
    ),
)
SUFFIXES = tuple(suffix for each in _FORMATS for suffix in each.suffixes)


def reader_for(text: str, suffix: str = "") -> Callable[[TextFile], ForeignModel] | None:
    """None, if this is no other tool's model."""
    by_content = [each for each in _FORMATS if re.match(each.signature, text)]
    by_suffix = [each for each in _FORMATS if suffix in each.suffixes]
    if suffix == ".lp" and by_content == [_FORMATS[2]]:  # lp_solve's own format looks like OPB
        by_content = []
    for each in [*(each for each in by_suffix if each in by_content), *by_content, *by_suffix]:
        module, _, name = each.reader.rpartition(".")
        return getattr(import_module(f"qcomp.foreign.{module}"), name)  # type: ignore[no-any-return]
    return None
