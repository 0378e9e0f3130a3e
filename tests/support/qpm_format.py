"""The stored samples of the `.qpm` format.

`python -m tests.support.qpm_format` writes those of the present version. Never run it for a version
that has been released: docs/contributing.md says what to do instead.
"""

import qcomp
from qcomp.qubo_files.qpm.file import VERSION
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


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for level in LEVELS:
        model = qcomp.compile_problem(TEXT, DATA, optimize=level)
        qcomp.write_qubo(model, FOLDER / f"level_{level}.qpm")
