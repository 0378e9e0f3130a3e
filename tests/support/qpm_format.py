"""The stored description and samples of the `.qpm` format.

`python -m tests.support.qpm_format` writes those of the present version. Never run it for a version
that has been released: docs/contributing.md says what to do instead.
"""

import inspect
from enum import Enum

import qcomp
from qcomp.qubo_files.qpm.file import VERSION
from qcomp.qubo_files.qpm.records import RECORDS, fields_of
from tests.support.places import ROOT

FOLDER = ROOT / "tests" / "data" / f"version_{VERSION}"
LEVELS = (0, 1, 2)
TEXT = """problem kept
given weight[0..2]: real
var take[0..2]: binary
var van: one of {"red", "blue", "grey"}
var trips: int in 1..4
let load = sum(weight[i] * take[i] for i in 0..2)
maximize load - trips - max(take[0] + take[1], 2 * take[2]) + (van == "blue")
require fits: load <= 3 * trips
require paint: van == "blue" implies trips >= 3
prefer light: not all(take) otherwise pay 0.5
"""
DATA = {"weight": [2.5, 4, 5]}


def schema():
    """Each stored class, with its fields as they are annotated."""
    lines = []
    for name, record in sorted(RECORDS.items()):
        written = {}
        for base in reversed(record.__mro__):
            written |= inspect.get_annotations(base)
        lines.append(name)
        for field in fields_of(record):
            lines.append(
                f"    {field}: {getattr(written[field], '__forward_arg__', written[field])}"
            )
        if issubclass(record, Enum):
            lines += [f"    {member.name}" for member in record]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (FOLDER / "qpm_schema.txt").write_text(schema())
    for level in LEVELS:
        model = qcomp.compile_problem(TEXT, DATA, optimize=level)
        qcomp.write_qubo(model, FOLDER / f"level_{level}.qpm")
