"""The table of data formats, and how a file's format is found."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from qcomp.data.accents import with_one_spelling
from qcomp.data.fields import Fields, Shape
from qcomp.data.textfile import TextFile, parse_number
from qcomp.errors import Code, DataError, LimitError, QcompError, did_you_mean, listing
from qcomp.limits import limited
from qcomp.support.files import PathLike, split_part


@dataclass(frozen=True)
class DataFormat:
    # A function in qcomp.data.readers, imported when it is needed.
    reader: str
    suffixes: str = ""
    # A pattern that, found near the start of a file, settles its format.
    signature: str = ""

    def read(self, file: TextFile) -> Any:
        module, function = self.reader.split(".")
        return getattr(import_module(f"qcomp.data.readers.{module}"), function)(file)


FORMATS = {
    "matrix_market": DataFormat(
        "library_graphs.read_matrix_market_graph", ".mtx .mm", r"(?i)\A\s*%%Matrix"
    ),
    "graphml": DataFormat("library_graphs.read_graphml", ".graphml", r"<graphml\b"),
    "gml": DataFormat("library_graphs.read_gml", ".gml", r"^\s*graph\s*\["),
    "graph6": DataFormat("library_graphs.read_graph6", ".g6 .graph6", r"\A\s*>>graph6<<"),
    "cnf": DataFormat("clauses.read_clauses", ".cnf", r"^\s*p\s+cnf\s"),
    "wcnf": DataFormat("clauses.read_clauses", ".wcnf", r"^\s*p\s+wcnf\s|^h( -?\d+)+ 0\s*$"),
    "dimacs": DataFormat("edge_lists.read_pace_or_dimacs", ".col .clq .gph .dimacs"),
    "pace": DataFormat(
        "edge_lists.read_pace_or_dimacs", ".gr .hgr", r"^\s*p\s+[a-z]+\s+\d+\s+\d+\s*$"
    ),
    "tsplib": DataFormat(
        "tsplib.read_tsplib", ".tsp .atsp .vrp", r"^\s*((?i:EDGE_WEIGHT_TYPE)|DIMENSION)\s*:"
    ),
    "steinlib": DataFormat("steiner.read_steiner", ".stp", r"(?i)^\s*section\s+graph\b"),
    "orlib_jobshop": DataFormat(
        "shops.read_job_shop", ".jss .jsp", r"^ *\+{3,}\s+instance \S+ *$|^ *Nb of jobs, Nb of M"
    ),
    "taillard": DataFormat("shops.read_flow_shop", ".fsp", r"^ *number of jobs, number of mach"),
    "json": DataFormat("structured.read_json", ".json", r"\A\s*[{\[]"),
    "toml": DataFormat("structured.read_toml", ".toml", r"^\w+\s*=\s*[-\d\[{\"]"),
    "xlsx": DataFormat("xlsx.read_xlsx", ".xlsx .xlsm"),
    "csv": DataFormat(
        "delimited.read_delimited",
        ".csv",
        r"\A(\s*(#.*)?\n)*[^#%\n]*[,;].*(\n|\Z)([^\n]*[,;]|\s*\Z)",
    ),
    "tsv": DataFormat("delimited.read_delimited", ".tsv .tab"),
    "alist": DataFormat("adjacency_lists.read_adjacency_list", ".alist"),
    "metis": DataFormat("adjacency_lists.read_metis", ".graph .metis"),
    "gset": DataFormat("edge_lists.read_gset", ".gset .rudy .mc"),
    "edgelist": DataFormat(
        "edge_lists.read_edge_list", ".edges .edgelist .el .snap", r"^#\s*Nodes:"
    ),
    "matrix": DataFormat("adjacency_matrices.read_adjacency_matrix"),
    "orlib_scp": DataFormat("number_streams.read_set_cover", ".scp"),
    "orlib_mknap": DataFormat("number_streams.read_multi_knapsack"),
    "knapsack": DataFormat("number_streams.read_knapsack", ".kp"),
    "qaplib": DataFormat("number_streams.read_qaplib", ".qap"),
    "orlib_binpack": DataFormat("allocations.read_bin_packing", ".bpp"),
    "orlib_assign": DataFormat("allocations.read_assignment"),
    "orlib_gap": DataFormat("allocations.read_generalised_assignment", ".gap"),
    "orlib_pmed": DataFormat("allocations.read_p_median"),
}
_OTHER_NAMES = {"rudy": "gset", "snap": "edgelist", "edges": "edgelist", "edge_list": "edgelist"}
_OTHER_NAMES |= {"gr": "pace", "mtx": "matrix_market", "g6": "graph6", "adjacency": "alist"}
_OTHER_NAMES |= {"cvrplib": "tsplib", "vrp": "tsplib", "stp": "steinlib"}

# These have no mark of their own, so each is tried.
_BARE_GRAPHS = ("alist", "gset", "metis", "edgelist", "matrix")
_BARE_FIELDS = ("orlib_scp", "knapsack", "orlib_mknap", "qaplib")
# These are tried if none of those fits, and the file is no plain table.
_FURTHER_FIELDS = (
    *("orlib_jobshop", "taillard", "orlib_binpack"),
    *("orlib_assign", "orlib_gap", "orlib_pmed"),
)


class _DataFile(TextFile):
    @cached_property
    def text(self) -> str:
        return with_one_spelling(super().text)


def read_data(path: PathLike, format: str | None = None) -> Any:
    """What a data file holds, ready to pass as `data`. `FILE#2` is a file's second instance.

    >>> from pathlib import Path
    >>> _ = Path("board.toml").write_text("n = 4")
    >>> qcomp.compile_problem("queens", qcomp.read_data("board.toml")).labels[15]
    'queen[4,4]'
    """
    with limited():
        return read_for(path, format, None)


def read_for(path: PathLike, format_name: str | None, wanted: Mapping[str, Shape] | None) -> Any:
    """Read a file, letting the `given`s that it should supply decide between formats."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(Code.UNREADABLE_FILE, f"expected a path, but got {type(path).__name__}")
    known = None if format_name is None else _format_called(format_name)
    file = _DataFile.open(*split_part(path))
    known = known or _marked_format(file)
    return known.read(file) if known else _only_reading(file, wanted)


def _format_called(name: str) -> DataFormat:
    key = _OTHER_NAMES.get(str(name).lower(), str(name).lower())
    if key not in FORMATS:
        note = did_you_mean(name, FORMATS) or f"the formats are {listing(FORMATS, most=30)}"
        raise DataError(Code.UNKNOWN_FORMAT, f"there is no data format `{name}`", note=note)
    return FORMATS[key]


def _marked_format(file: TextFile) -> DataFormat | None:
    for each in FORMATS.values():
        if file.suffix in each.suffixes.split():
            return each
    if file.content.startswith(b"PK\x03\x04"):
        return FORMATS["xlsx"]
    start = file.text[:20_000]
    marked = (
        f for f in FORMATS.values() if f.signature and re.search(f.signature, start, re.MULTILINE)
    )
    return next(marked, None)


def _only_reading(file: TextFile, wanted: Mapping[str, Shape] | None) -> Any:
    wants_graph = wanted is None or any(shape.is_graph for shape in wanted.values())
    names = [*_BARE_GRAPHS * wants_graph, *_BARE_FIELDS * (wanted is None or not wants_graph)]
    if not file.text.strip():
        raise file.error(1, "the file is empty")
    failures: dict[str, QcompError] = {}
    readings = _readings(file, names, wanted, failures)
    is_grid = wanted is not None and not wants_graph and _is_grid(file, wanted)
    if not readings and (wanted is None or not wants_graph) and not (is_grid and _is_even(file)):
        readings = _readings(file, _FURTHER_FIELDS, wanted, failures)
    if len(readings) == 1:
        ((reading, notices),) = readings.values()
        for notice in notices:
            warnings.warn(notice.message, stacklevel=2)
        return reading
    if readings:
        message = (
            f"{file.name} can be read as {listing((f'`{name}`' for name in readings), 'or as')}"
        )
        raise DataError(
            Code.UNKNOWN_FORMAT,
            message,
            note="say which with --data-format, or `format=` in Python",
        )
    if is_grid:
        return FORMATS["tsv"].read(file)
    raise _no_reading(file, failures)


def _readings(
    file: TextFile,
    names: Sequence[str],
    wanted: Mapping[str, Shape] | None,
    failures: dict[str, QcompError],
) -> dict[str, Any]:
    """By format: what the file holds, and the warnings from reading it so."""
    readings = {}
    for name in names:
        try:
            with warnings.catch_warnings(record=True) as notices:
                warnings.simplefilter("always")
                reading = FORMATS[name].read(file)
        except (DataError, LimitError) as error:
            failures[name] = error
        else:
            if wanted is None or not isinstance(reading, Fields) or _fits(reading, wanted):
                readings[name] = reading, notices
    return readings


def _is_even(file: TextFile) -> bool:
    """Whether its lines have one width, or else start with a word, as a table's would."""
    lines = list(file.lines("#"))
    has_labels = sum(parse_number(each.words[0]) is None for each in lines) > len(lines) / 2
    has_title = len(lines) > 1 and len(lines[0].words) == 1
    return has_labels or len({len(each.words) for each in lines[has_title:]}) == 1


def _fits(fields: Fields, wanted: Mapping[str, Shape]) -> bool:
    """The problem takes all of the file's tables."""
    supplied = fields.names_in(wanted).values()
    tables = [name for name, shape in fields.shapes.items() if shape.axes]
    outlines = sorted(wanted[name].outline for name in supplied if wanted[name].axes)
    return outlines == sorted(fields.shapes[name].outline for name in tables)


def _is_grid(file: TextFile, wanted: Mapping[str, Shape]) -> bool:
    """Words between spaces are a table if there is a header, or just one thing to fill.

    Sets by row could be anything, even a benchmark file that was cut off, so they need a header.
    """
    words = {word.lower() for word in file.header("#", "").words}
    needed = [shape for shape in wanted.values() if not shape.is_plain_set and not shape.optional]
    is_plain = len(needed) <= 1 and not any(shape.kind == "set" for shape in needed)
    return is_plain or not words.isdisjoint(name.lower() for name in wanted)


def _no_reading(file: TextFile, failures: Mapping[str, QcompError]) -> QcompError:
    """Lead with the format that got furthest: it is the likeliest to be the one meant."""

    def progress(name: str) -> tuple[bool, int]:
        line = re.match(re.escape(file.name) + r":(\d+)", failures[name].message)
        return isinstance(failures[name], LimitError), int(line[1]) if line else 0

    if not failures:
        return DataError(
            Code.UNKNOWN_FORMAT, f"{file.name} does not hold what the problem declares"
        )
    likeliest = max(failures, key=progress)
    error = failures[likeliest]
    others = listing((f"`{name}`" for name in failures if name != likeliest), "nor", most=20)
    advice = (
        f"the format is not known. That is as `{likeliest}`; it does not read as {others} either\n"
        "--data-format names a format; JSON, or a table with a header, can hold any data"
    )
    # Only a file whose format is known can be seen to be cut off.
    own = [line for line in (error.note or "").splitlines() if "cut off" not in line]
    error.note = "\n".join([*own, advice])
    return error
