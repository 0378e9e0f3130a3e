"""Takes a file of an outside solver's output, and yields a `Result`.

It holds bits, spins, qbsolv's report, JSON by label, counts, or a sample set of dimod or OpenJij.
"""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

from qcomp.data.textfile import TextFile, parse_json
from qcomp.errors import DataError
from qcomp.model.model import Model, Result
from qcomp.model.samples import reads_of

_SPINS = {"+": 1, "-": -1}


def read_samples(model: Model, file: TextFile, order: str | None = None) -> Result:
    text = file.text.strip()
    if text.startswith(("{", '"')) or re.match(r"\[\s*[\[{\"]|\[[^\]]*,[^\]]*\]\Z", text):
        lines, samples = [], _from_json(file)
    else:
        lines = _from_lines(file, model.num_variables)
        samples = [row for _, row in lines]
    if isinstance(samples, list) and not samples:
        raise file.error(1, "it holds no sample")
    try:
        return Result.of_bits(model, f"the sample in {file.name}", *reads_of(model, samples, order))
    except DataError as error:
        place = next((place for place, row in lines if _is_refused(model, row, order)), "")
        error.message = f"{file.name}{place}: {error.message}"
        error.note = error.note or (
            "decode from the .qpm, or give the same data and options as when the QUBO was compiled"
        )
        raise


def _is_refused(model: Model, row: Any, order: str | None) -> bool:
    try:
        reads_of(model, [row], order)
    except DataError:
        return True
    return False


def _from_lines(file: TextFile, size: int) -> list[tuple[str, Any]]:
    """One sample a line, or one value a line. qbsolv puts its bits after a line about them."""
    lines = list(file.lines("#"))
    if reported := [after for line, after in pairwise(lines) if line.words[1:2] == ["bits,"]]:
        lines = reported
    rows: list[tuple[str, Any]] = []
    for number, words, _ in lines:
        text = " ".join(words).strip("[]() ")
        if re.fullmatch(r"[01]+|[-+]+", text):
            rows.append((f":{number}", [_SPINS.get(char) or int(char) for char in text]))
        else:
            rows.append(
                (
                    f":{number}",
                    [file.number(word, number) for word in re.findall(r"[^\s,;]+", text)],
                )
            )
    if (
        rows
        and len(rows[0][1]) != size
        and (all(len(row) == 1 for _, row in rows) or file.text.lstrip().startswith("["))
    ):
        return [("", [value for _, row in rows for value in row])]
    return rows or [("", [])] * (size == 0)


def _from_json(file: TextFile) -> Any:
    """A sample set's `type` is the name of its class, which a library may have derived."""
    document = parse_json(file)
    if isinstance(document, dict) and isinstance(document.get("type"), str):
        import dimod

        with file.parsing("a dimod sample set"):
            return dimod.SampleSet.from_serializable(document)
    return document
