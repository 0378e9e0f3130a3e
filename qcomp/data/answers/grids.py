"""A workbook shows a family with two indices twice: as a list, and as a grid. Either may be edited.

So the workbook's properties hold a short digest of each value as it was written. Where the two
sheets differ, the one that was edited counts.
"""

from __future__ import annotations

import base64
import hashlib
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from qcomp.columns.texts import show_member
from qcomp.data.scalars import member_from_text
from qcomp.data.textfile import TextFile

_PROPERTY = "qcomp digests "
# Excel cuts a longer property off. This is a whole number of digests, in Base64.
_LONGEST_PROPERTY, _DIGEST_BYTES = 248, 6
_LONGEST_TITLE, _GRID = 31, " grid"


def grid_title(name: str) -> str:
    return name[: _LONGEST_TITLE - len(_GRID)] + _GRID


def cell_text(value: Any) -> str:
    """The same for a member, and for a cell that shows it."""
    if isinstance(value, tuple | frozenset):
        return show_member(value)
    if isinstance(value, float):
        value = f"{value:.15g}"
    text = str(int(value) if isinstance(value, bool) else value).strip()
    text = re.sub(r"^'(?=\s*[=+\-@])", "", text).removesuffix(" 00:00:00")
    return str(member_from_text(text))


def digest(name: str, key: Iterable[Any], value: Any) -> bytes:
    text = "\0".join([name, *map(cell_text, key), cell_text(value)])
    return hashlib.blake2s(text.encode(errors="replace"), digest_size=_DIGEST_BYTES).digest()


def as_properties(digests: Iterable[bytes]) -> Iterator[tuple[str, str]]:
    text = base64.b64encode(b"".join(sorted(digests))).decode()
    for number, start in enumerate(range(0, len(text), _LONGEST_PROPERTY), 1):
        yield f"{_PROPERTY}{number}", text[start : start + _LONGEST_PROPERTY]


def digests_in(file: TextFile) -> set[bytes]:
    import openpyxl

    with file.parsing("a whole xlsx workbook"):
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True)
        own = (each.value for each in book.custom_doc_props if each.name.startswith(_PROPERTY))
        packed = b"".join(map(base64.b64decode, own))
    return {packed[at : at + _DIGEST_BYTES] for at in range(0, len(packed), _DIGEST_BYTES)}
