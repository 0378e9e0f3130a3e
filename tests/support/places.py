"""Where the tests' data is."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "tests" / "data" / "paper"
CASES = ROOT / "tests" / "data" / "cases"
# Public benchmark files, whose terms do not allow copying them here.
INSTANCES = ROOT.parent / "shared" / "instances"

needs_instances = pytest.mark.skipif(not INSTANCES.is_dir(), reason="../shared/instances is absent")


def csv_rows(path):
    if not path.exists():
        return []
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def paper_graph(name):
    return PAPER / "graphs" / f"{name}.alist"


def paper_rows():
    problems = ("dominating_set", "edge_cover")
    return [(name, row) for name in problems for row in csv_rows(PAPER / f"{name}_results.csv")]
