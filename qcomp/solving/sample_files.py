"""An outside solver's output: bits, spins, qbsolv's report, JSON by label, a dimod sample set."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.data.textfile import TextFile, parse_json
from qcomp.errors import Code, DataError
from qcomp.model.model import Model, checked_bits
from qcomp.solving.result import Result
from qcomp.support.files import PathLike

_SPINS = {"+": 1, "-": -1}


def read_samples(model: Model, path: PathLike) -> Result:
    file = TextFile.open(path)
    text = file.text.strip()
    if text.startswith(("{", '"')) or re.match(r"\[\s*[\[{\"]|\[[^\]]*,[^\]]*\]\Z", text):
        samples, occurrences = _from_json(file)
    else:
        samples, occurrences = _from_lines(file, model.num_variables), None
    if not samples:
        raise file.error(1, "it holds no sample")
    bits = np.array([_as_bits(model, file, *each) for each in samples], np.int8)
    counts = np.ones(len(bits), np.int64) if occurrences is None else occurrences
    return Result(model, f"the sample in {file.name}", bits, counts)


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


def _from_json(file: TextFile) -> tuple[list[tuple[str, Any]], Array | None]:
    document = parse_json(file)
    if isinstance(document, dict) and document.get("type") == "SampleSet":
        import dimod

        with file.parsing("a dimod sample set"):
            samples = dimod.SampleSet.from_serializable(document)
        rows = [dict(zip(samples.variables, row)) for row in samples.record.sample.tolist()]
        return [("", row) for row in rows], np.asarray(samples.record.num_occurrences, np.int64)
    is_many = isinstance(document, list) and document and isinstance(document[0], list | dict | str)
    return [("", each) for each in (document if is_many else [document])], None


def _as_bits(model: Model, file: TextFile, place: str, sample: Any) -> Array:
    """A sample with a -1 in it is of spins. Keys may be labels, numbers, or our LP names."""
    if isinstance(sample, dict):
        sample = {str(key): value for key, value in sample.items()}
        prefix = "x" if "x0" in sample else ""
        numbers = [f"{prefix}{bit}" for bit in range(model.num_variables)]
        if sample.keys() == set(numbers) and sample.keys() != set(model.labels):
            sample = [sample[key] for key in numbers]
    values = list(sample.values()) if isinstance(sample, dict) else sample
    if isinstance(values, list) and -1 in values:
        if 0 in values:
            raise DataError(
                Code.BAD_SAMPLE,
                f"{file.name}{place}: the sample has both 0 and -1: is it bits, or spins?",
            )
        values = [0 if value == -1 else value for value in values]
    try:
        return checked_bits(
            model, dict(zip(sample, values)) if isinstance(sample, dict) else values
        )
    except DataError as error:
        error.message = f"{file.name}{place}: {error.message}"
        error.note = error.note or "give the same data and options as when the QUBO was compiled"
        raise
