"""What qcomp adds to a file beyond the matrix, in comments or in a field, with its version."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.texts import unique_texts
from qcomp.data.textfile import TextFile
from qcomp.errors import QcompWarning
from qcomp.model.model import Model
from qcomp.qubo_files.decimals import decimal

VERSION = 1


@dataclass(frozen=True)
class Notes:
    offset: float = 0.0
    sense: str = "minimize"
    exact: bool = True
    labels: Sequence[Any] | None = None
    scale: float = 1.0


def is_for_whole_numbers(model: Model) -> bool:
    return model._compiled is not None and model._compiled.options.shape.scale is not None


def whole_factor(model: Model, *values: Array) -> int:
    """Some formats hold halves or quarters of the entries. For a machine of whole numbers, such a
    file holds the energy times this: the least power of two that makes its `values` whole."""
    factor = 1
    while is_for_whole_numbers(model) and any((factor * each % 1).any() for each in values):
        factor *= 2
    if factor > 1:
        message = f"so that its entries are whole, this file holds {factor} times the energy"
        warnings.warn(message, QcompWarning, stacklevel=2)
    return factor


def as_field(model: Model, factor: int = 1) -> dict[str, Any]:
    field = {"version": VERSION, "sense": model.sense, "exact": model.exact}
    return field | ({"scale": 1 / factor} if factor > 1 else {})


def from_field(file: TextFile, field: Any, notes: Notes) -> Notes:
    if not isinstance(field, Mapping):
        return notes
    _check_version(file, field.get("version"))
    sense = "maximize" if field.get("sense") == "maximize" else "minimize"
    notes = replace(notes, scale=notes.scale * float(field.get("scale", 1)))
    return replace(
        notes, sense=sense, exact=bool(field.get("exact")), labels=field.get("labels", notes.labels)
    )


def as_comments(model: Model, mark: str, format_name: str, factor: int = 1) -> Iterator[bytes]:
    """Labels are JSON strings in ASCII, so that no label can end its line."""
    lines = [
        f"qcomp {format_name} : {VERSION}",
        f"offset : {decimal(factor * model.offset)}",
        f"sense : {model.sense}",
    ]
    lines.append(f"exact : {json.dumps(model.exact)}")
    lines += [f"scale : {decimal(1 / factor)}"] * (factor > 1)
    if labels := model.labels:
        quoted = json.dumps(labels, separators=("\n", ":"))[1:-1]
        # Other readers look for these words anywhere in a comment.
        for word in ("vartype", "offset", "Offset", "scale"):
            quoted = quoted.replace(word, f"{word[:-1]}\\u{ord(word[-1]):04x}")
        lines += [f"label {bit} : {text}" for bit, text in enumerate(quoted.split("\n"))]
    yield f"{mark} ".encode() + f"\n{mark} ".join(lines).encode() + b"\n"


def from_comments(file: TextFile, mark: str, sense: str = "minimize") -> Notes:
    notes, labels = Notes(sense=sense), []
    keys = r"qcomp \w+ :|offset *:|ObjectiveOffset|scale *:|sense :|exact :|label \d+ :"
    pattern = rf"(?m)^{re.escape(mark)} *({keys}) *(.*?)[ \t]*$"
    is_ours = False
    for match in re.finditer(pattern, file.text):
        key, value = match[1].split()[0].rstrip(":"), match[2]
        try:
            if key == "qcomp":
                is_ours = _check_version(file, json.loads(value))
            elif key == "label" and is_ours:
                labels.append(json.loads(value))
            elif key in ("offset", "ObjectiveOffset"):
                notes = replace(notes, offset=float(value))
            elif key == "scale":
                notes = replace(notes, scale=float(value))
            elif is_ours and key == "sense":
                notes = replace(notes, sense="maximize" if value == "maximize" else "minimize")
            elif is_ours:
                notes = replace(notes, exact=value == "true")
        except ValueError:
            raise file.error(
                file.text.count("\n", 0, match.start()) + 1, f"cannot read this `{key}`"
            ) from None
    if is_ours and not file.text.rstrip(" \t").endswith("\n") and file.text.count("\n") > 3:
        file.warn(
            file.last_line, "the last line has no end, as qcomp's own files do: is it cut off?"
        )
    return replace(notes, labels=labels if is_ours else None)


def _check_version(file: TextFile, version: Any) -> bool:
    if version != VERSION:
        raise file.error(
            None,
            f"its qcomp format has version {version}, and this qcomp reads {VERSION}",
            "upgrade qcomp",
        )
    return True


def model_from(
    file: TextFile, size: int, rows: Array, columns: Array, values: Array, notes: Notes
) -> Model:
    """Entries may lie on either side of the diagonal, and repeated ones add up."""
    labels = None if notes.labels is None else _as_labels(notes.labels)
    if labels is not None and (len(labels) != size or len(set(labels)) != size):
        raise file.error(None, f"it has {size:,} bits, but {len(set(labels)):,} different labels")
    values, offset = np.asarray(values, float) * notes.scale, notes.offset * notes.scale
    if not np.isfinite(values).all() or not np.isfinite(offset):
        raise file.error(None, "it holds a coefficient that is not a finite number")
    if len(values) and (
        min(rows.min(), columns.min()) < 0 or max(rows.max(), columns.max()) >= size
    ):
        raise file.error(None, f"a term names a bit outside 0..{size - 1}")
    upper = (np.minimum(rows, columns), np.maximum(rows, columns))
    matrix = sparse.csr_array((values, upper), shape=(size, size))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return Model(matrix, float(offset), notes.sense, notes.exact, file.name, _labels=labels)


def spin_model_from(
    file: TextFile, size: int, rows: Array, columns: Array, values: Array, notes: Notes
) -> Model:
    """The same over spins s = 2z - 1, with the fields on the diagonal."""
    values, coupled = np.asarray(values, float), rows != columns
    pairs, fields = values[coupled], values[~coupled]
    bits = np.concatenate([rows[~coupled], rows[coupled], columns[coupled]])
    notes = replace(notes, offset=notes.offset + pairs.sum() - fields.sum())
    entries = np.concatenate([4 * pairs, 2 * fields, -2 * pairs, -2 * pairs])
    return model_from(
        file,
        size,
        np.append(rows[coupled], bits),
        np.append(columns[coupled], bits),
        entries,
        notes,
    )


def _as_labels(labels: Sequence[Any]) -> tuple[str, ...]:
    if all(isinstance(label, str) for label in labels):
        return tuple(labels)
    return tuple(
        unique_texts([tuple(label) if isinstance(label, list) else label for label in labels])
    )
