"""LP files through dimod, and MPS files through HiGHS."""

from __future__ import annotations

import re
import tempfile
from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.foreign import ForeignModel
from qcomp.program.highs import quiet_solver

# dimod would drop these without a word. An empty one, as some solvers write, does no harm.
_SKIPPED_SECTION = re.compile(
    r"(?im)^[ \t]*(sos[12]?|semi-continuous|semis?)[ \t]*$"
    r"(?!\s*(end|sos|bounds?|bin(ary|aries)?|gen(erals?)?)[ \t]*$)"
)
# The line break after a limit, or before a name or a section.
_LP_STATEMENT_END = re.compile(
    r"(?im)=[ \t]*[-+]?[\d.]+(e[-+]?\d+)?[ \t]*\n"
    r"|\n(?=[ \t]*(\S+[ \t]*:|(subject to|s\.?t\.?|bounds?|bin\w*|gen\w*|end)[ \t]*$))"
)


def read_lp(file: TextFile) -> tuple[Any, str]:
    """A dimod model, which always minimises, and the file's own sense."""
    import dimod

    text = re.sub(r"\\.*", "", file.text)
    start = re.match(r"\s*(min|max)(imize|imise|imum)?\b", text, re.IGNORECASE)
    if not start:
        raise file.error(
            file.header("\\", "`Minimize`").number, "expected `Minimize` or `Maximize` first"
        )
    if not re.search(r"(?im)^\s*end\s*\Z", text):
        raise file.error(file.last_line, "the last line is not `End`", "is the file cut off?")
    if skipped := _SKIPPED_SECTION.search(text):
        line = text.count("\n", 0, skipped.start(1)) + 1
        raise file.error(line, f"the section `{skipped[1]}` is not supported")
    text = re.sub(r"=?([<>])=?", r"\1=", text)

    def load(body: str) -> Any:
        with file.parsing("a valid LP file, with variables on the left and terms such as `3 x`"):
            return dimod.lp.loads(f"{start[1]}\n{body}".encode())

    try:
        return load(text[start.end() :]), f"{start[1].lower()}imize"
    except DataError as error:
        ends = [found.end() for found in _LP_STATEMENT_END.finditer(text, start.end())]
        raise _with_line(
            error, file, text, ends, lambda end: load(text[start.end() : end] + "\nEnd\n")
        ) from None


def _with_line(
    error: DataError, file: TextFile, text: str, ends: list[int], load_up_to: Callable[[int], Any]
) -> DataError:
    """Neither parser says where it failed, so find the shortest start that fails in that way."""

    def fails(end: int) -> bool:
        try:
            load_up_to(end)
        except DataError as other:
            return other.message == error.message
        return False

    at = bisect_left(ends, True, key=fails)
    if at == len(ends):
        return error
    line = text[: ends[at]].rstrip().count("\n") + 1
    return file.error(line, error.message.removeprefix(f"{file.name}: "))


def read_mps(file: TextFile) -> ForeignModel:
    if not re.search(r"(?im)^\s*ENDATA", file.text):
        raise file.error(file.last_line, "there is no `ENDATA` line", "is the file cut off?")
    try:
        model = _loaded(file, file.text)
    except DataError as error:
        ends = [found.end() for found in re.finditer(r"\n", file.text)]
        raise _with_line(
            error, file, file.text, ends, lambda end: _loaded(file, file.text[:end] + "ENDATA\n")
        ) from None
    lp, hessian = model.lp_, model.hessian_
    stored, size = lp.a_matrix_, lp.num_col_
    if len(lp.col_names_) != size or len(lp.row_names_) != lp.num_row_:
        raise file.error(None, "two rows or two columns have the same name")
    matrix = sparse.csc_array(
        (stored.value_, stored.index_, stored.start_), shape=(lp.num_row_, size)
    ).tocsr()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * size
    if odd := [name for name, kind in zip(lp.col_names_, kinds) if "Semi" in kind]:
        raise file.error(None, f"`{odd[0]}` is semi-continuous, which is not supported")
    # HiGHS keeps the lower triangle of Q, for an objective of x^T Q x / 2.
    rows = np.array(
        hessian.index_[: hessian.start_[hessian.dim_]] if hessian.dim_ else [], np.int64
    )
    columns = np.repeat(
        np.arange(hessian.dim_), np.diff(hessian.start_)[: hessian.dim_].astype(np.int64)
    )
    values = np.append(
        lp.col_cost_, np.array(hessian.value_[: len(rows)]) / (1 + (rows == columns))
    )
    factors = np.array([np.append(np.full(size, PAD), columns), np.append(np.arange(size), rows)])
    objective = Polynomials(
        Numbers.of_array(np.array([lp.offset_])),
        np.array([0, len(values)]),
        factors,
        Numbers.of_array(values),
    )
    maximised = _is_maximised(file)
    return ForeignModel(
        Path(file.name).stem,
        "maximize" if maximised else "minimize",
        list(lp.col_names_),
        ["real" if kind == "kContinuous" else "int" for kind in kinds],
        np.array(lp.col_lower_),
        np.array(lp.col_upper_),
        -objective if maximised else objective,
        list(lp.row_names_),
        Polynomials.of_terms(
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int64),
            Numbers.of_array(matrix.data),
        ),
        np.array(lp.row_lower_),
        np.array(lp.row_upper_),
    )


def _is_maximised(file: TextFile) -> bool:
    """HiGHS misses `OBJSENSE MAXIMIZE` on one line, and the comment that PuLP writes."""
    for pattern in (r"(?im)^OBJSENSE\s+(?:\*.*\s+)*(\S+)", r"(?im)^\*SENSE:(\S+)"):
        if stated := re.search(pattern, file.text):
            if stated[1][:3].lower() not in ("min", "max"):
                line = file.text.count("\n", 0, stated.start(1)) + 1
                raise file.error(line, f"expected `MIN` or `MAX`, but found `{stated[1][:40]}`")
            return stated[1][:3].lower() == "max"
    return False


def _loaded(file: TextFile, text: str) -> Any:
    """HiGHS skips what it does not understand and only logs it, so its warnings are errors here."""
    solver = quiet_solver()
    with tempfile.TemporaryDirectory() as folder:
        model, log = Path(folder, "model.mps"), Path(folder, "log")
        model.write_text(text, "utf-8")
        settings = {"log_to_console": False, "log_file": str(log), "output_flag": True}
        for option, value in (
            settings | {"small_matrix_value": 1e-12, "large_matrix_value": 1e300}
        ).items():
            solver.setOptionValue(option, value)
        with file.parsing("a valid MPS file"):
            status = solver.readModel(str(model))
        solver.setOptionValue("log_file", "")
        complaints = re.findall(r"(?m)^(?:WARNING|ERROR): *(.*)", log.read_text("utf-8", "replace"))
    complaints = [
        each.replace(str(model), file.name) for each in complaints if "fixed format" not in each
    ]
    if complaints or status.name == "kError":
        raise file.error(
            None, f"not a valid MPS file: {complaints[0] if complaints else 'HiGHS cannot read it'}"
        )
    return solver.getModel()
