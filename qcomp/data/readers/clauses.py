"""DIMACS CNF, and WCNF with or without its `p` line."""

from __future__ import annotations

from itertools import takewhile

from qcomp.data.fields import Fields
from qcomp.data.textfile import TextFile
from qcomp.limits import check_limit


def read_clauses(file: TextFile) -> Fields:
    lines = list(takewhile(lambda line: line.words[0] != "%", file.lines("c")))
    weighted, variables, promised, top = True, None, None, float("inf")
    if lines and lines[0].words[0] == "p":
        number, words, _ = lines.pop(0)
        if (words[1:2], len(words)) not in ((["cnf"], 4), (["wcnf"], 4), (["wcnf"], 5)):
            raise file.error(
                number, "expected `p cnf variables clauses` or `p wcnf variables clauses top`"
            )
        weighted = words[1] == "wcnf"
        variables, promised = (
            file.count(words[2], number, "variables"),
            file.count(words[3], number, "clauses"),
        )
        top = file.number(words[4], number) if words[4:] else top
    elif file.suffix == ".cnf" or not lines:
        raise file.error(
            lines[0].number if lines else 1, "expected the line `p cnf variables clauses`"
        )

    clauses: list[list[int]] = []
    weights: list[float] = []
    clause: list[int] = []
    for number, words, _ in lines:
        for word in words:
            if len(weights) == len(clauses):
                weights.append(
                    1 if not weighted else top if word == "h" else file.number(word, number)
                )
                if weighted:
                    continue
            if not (literal := file.integer(word, number)):
                clauses.append(clause)
                clause = []
            elif variables is not None and abs(literal) > variables:
                raise file.error(number, f"variable {abs(literal)} is outside 1..{variables}")
            else:
                clause.append(literal)
    if len(weights) > len(clauses):
        raise file.error(
            lines[-1].number, "the last clause has no closing 0", "is the file cut off?"
        )
    if variables is None or promised is None:
        variables = max((abs(literal) for each in clauses for literal in each), default=0)
        check_limit("size", variables, f"{file.name} has {{}} variables")
    else:
        file.check_count(len(clauses), promised, "clause")
    return Fields(
        Variables=("set", range(1, variables + 1)),
        Clauses=("set", range(1, len(clauses) + 1)),
        positive=("set Clauses", [[each for each in literals if each > 0] for literals in clauses]),
        negative=(
            "set Clauses",
            [[-each for each in literals if each < 0] for literals in clauses],
        ),
        weight=("Clauses", [0 if weight >= top else weight for weight in weights]),
        hard=("Clauses", [weight >= top for weight in weights]),
    )
