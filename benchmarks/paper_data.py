"""The graphs and the result tables of Dinneen and Wang's paper."""

from __future__ import annotations

import csv
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "tests" / "data" / "paper"
PROBLEMS = ("dominating_set", "edge_cover")


def graph_path(name: str) -> Path:
    return FOLDER / "graphs" / f"{name}.alist"


def printed_rows(problem: str) -> list[dict[str, str]]:
    with open(FOLDER / f"{problem}_results.csv", newline="") as file:
        return list(csv.DictReader(file))
