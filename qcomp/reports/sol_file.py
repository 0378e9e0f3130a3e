"""Takes a solution, and yields the `.sol` file that Gurobi and SCIP read as a start."""

from __future__ import annotations

from qcomp.errors import Code, DataError
from qcomp.model.solution import Solution


def as_sol(solution: Solution) -> bytes:
    """A line for each variable: its name, a space and its value."""
    lines = [f"# Objective value = {solution.objective}"]
    for name, value in solution.values.items():
        if not isinstance(value, int | float) or len(str(name).split()) != 1:
            message = f"a .sol file holds numbers under names without spaces, so not `{name}`"
            raise DataError(Code.UNWRITABLE_FILE, message, note="write .csv or .json instead")
        lines.append(f"{name} {repr(value).removesuffix('.0')}")
    return "\n".join([*lines, ""]).encode()
