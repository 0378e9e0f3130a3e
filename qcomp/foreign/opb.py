"""From OPB and WBO, the formats of the pseudo-Boolean competitions, to a `ForeignModel`.

A statement ends with `;`. A term is a whole number and a product of literals: `+2 x1 ~x2`.
WBO puts a price before each row that may be missed, and a ceiling on their total in `soft:`.
"""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import combinations

import numpy as np

from qcomp.columns.polynomials import PAD
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.foreign import ForeignModel, Indicator, Price, Triplets, name_of
from qcomp.limits import check_limit

_NUMBER = r"(?:[-+]\s*+)?[0-9]{1,300}+(?:\.[0-9]{1,30}+)?(?![\w.])"
_NAME = r"[^\W\d][^\s~*+;:<>=]*+"
_TERM = re.compile(rf"\s*+({_NUMBER})((?:\s*+\*?\s*+~?{_NAME})++)")
_LITERAL = re.compile(rf"(~?)({_NAME})")
_OBJECTIVE = re.compile(r"\s*+(min|max)\s*+:", re.IGNORECASE)
_CEILING = re.compile(rf"\s*+soft\s*+:\s*+({_NUMBER})?")
_PRICE = re.compile(rf"\s*+\[\s*+({_NUMBER})\s*+\]")
_CONSTANT = re.compile(rf"\s*+({_NUMBER})")
_LIMIT = re.compile(rf"\s*+([<>]?=)\s*+({_NUMBER})")
_END = re.compile(r"\s*+;")
_SPACE = re.compile(r"\s*+")
_DECLARED = re.compile(r"\*.*#variable=\s*([0-9]{1,18})")
_NUMBERED = re.compile(r"x[1-9][0-9]{0,17}")
_PROMISE = re.compile(r"\*.*#constraint=\s*([0-9]{1,18})")
# SCIP makes its numbers whole, and says in comments how to get them back.
_OBJECTIVE_CHANGE = r"(?m)^\*\s+Obj\. {}\s*: *([-+]?[0-9.]{{1,30}}(?:e[-+]?[0-9]{{1,2}})?)\s*$"
_ROW_FACTOR = re.compile(r"\* the following constraint is multiplied by (10{1,30}) ")
# A product with more would expand to over 2^this terms, so it gets a variable of its own.
_MOST_NEGATIONS = 6


def read_opb(file: TextFile) -> ForeignModel:
    return _Reader(file).model()


class _Reader:
    def __init__(self, file: TextFile) -> None:
        self._file = file
        # Comments are blanked, so that places are the same in both texts.
        self._text = re.sub(r"(?m)^[ \t]*\*.*", lambda found: " " * len(found[0]), file.text)
        self._place = 0
        self._variables: dict[str, int] = {}
        # Each term is its row, its coefficient and its variables. The objective's row is -1.
        self._terms: list[tuple[int, float, tuple[int, ...]]] = []
        self._limits: list[tuple[float, float]] = []
        self._soft: dict[int, Price] = {}
        self._long_products: dict[int, list[tuple[str, str]]] = {}

    def model(self) -> ForeignModel:
        file, sense, ceiling = self._file, "minimize", np.inf
        if self._is_at_end():
            raise file.error(1, "the file is empty: expected `min:` or a constraint")
        if soft := self._match(_CEILING):
            ceiling = self._number(soft[1]) if soft[1] else np.inf
            self._expect(_END, "`;`")
        elif stated := self._match(_OBJECTIVE):
            sense = self._objective(f"{stated[1].lower()}imize")
        while not self._is_at_end():
            self._row(may_be_soft=bool(soft))
        if (promise := _PROMISE.match(file.text)) and len(self._limits) < int(promise[1]):
            file.check_count(len(self._limits), int(promise[1]), "constraint")
        self._add_unused_variables()
        indicators = {
            len(self._limits): self._define(variable, literals)
            for variable, literals in self._long_products.items()
        }
        size, terms = len(self._variables), self._all_terms()
        costs = terms.keep(terms.rows < 0)
        lower, upper = np.array(self._limits, float).reshape(-1, 2).T
        return ForeignModel(
            name_of(file),
            sense,
            list(self._variables),
            np.full(size, "binary"),
            np.zeros(size),
            np.ones(size),
            Triplets.of(0, costs.values, *costs.factors),
            [f"c{row + 1}" for row in range(len(lower))],
            terms.keep(terms.rows >= 0),
            lower,
            upper,
            self._soft,
            indicators,
            price_ceiling=ceiling,
        )

    def _add_unused_variables(self) -> None:
        """The header counts variables x1 to xN, and an answer must give them all."""
        declared = _DECLARED.match(self._file.text)
        names = [name for name, at in self._variables.items() if at not in self._long_products]
        if declared and len(names) < (count := int(declared[1])):
            check_limit("size", count, f"{self._file.name} claims {{}} variables")
            numbers = [int(name[1:]) if _NUMBERED.fullmatch(name) else 0 for name in names]
            if all(0 < number <= count for number in numbers):
                for number in range(1, count + 1):
                    self._variable(f"x{number}")

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._place):
            self._place = found.end()
        return found

    def _expect(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        if found := self._match(pattern):
            return found
        if self._is_at_end():
            message = f"expected {wanted}, but the file ends"
            raise self._file.error(self._file.last_line, message, "is the file cut off?")
        word = self._text[self._place : self._place + 40].split()[0]
        raise self._error(f"expected {wanted}, but found `{word}`")

    def _is_at_end(self) -> bool:
        self._match(_SPACE)
        return self._place == len(self._text)

    def _error(self, message: str) -> DataError:
        return self._file.error(self._text.count("\n", 0, self._place) + 1, message)

    def _number(self, text: str, factor: Fraction | int = 1) -> float:
        text = "".join(text.split())
        if factor == 1 and len(text) <= 15:
            return float(text)
        value = Fraction(text) * factor
        if abs(value) > 1e29 or (value.denominator == 1 and Fraction(repr(float(value))) != value):
            raise self._error(f"`{text[:40]}` has more digits than a 64-bit float holds")
        return float(value)

    def _objective(self, sense: str) -> str:
        with self._file.parsing("a valid OPB file", 1):
            scale, offset = (
                Fraction(found[1]) if found else Fraction(default)
                for name, default in (("scale", 1), ("offset", 0))
                for found in [re.compile(_OBJECTIVE_CHANGE.format(name)).search(self._file.text)]
            )
        self._sum(-1, scale)
        if constant := self._match(_CONSTANT):
            self._terms.append((-1, self._number(constant[1], scale), ()))
        self._terms.append((-1, float(scale * offset), ()))
        self._expect(_END, "a term such as `+2 x1`, or `;`")
        return "maximize" if (sense == "maximize") != (scale < 0) else "minimize"

    def _row(self, may_be_soft: bool) -> None:
        row, text = len(self._limits), self._file.text
        line_before = text.rfind("\n", 0, max(text.rfind("\n", 0, self._place), 0)) + 1
        multiplied = _ROW_FACTOR.match(text, line_before)
        factor = Fraction(1, int(multiplied[1])) if multiplied else 1
        if price := self._match(_PRICE):
            self._soft[row] = Price(self._number(price[1]), 0)
            if not may_be_soft or self._soft[row].weight < 0:
                raise self._error("a price must not be negative, and needs a `soft:` line first")
        self._sum(row, factor)
        sign, number = self._expect(_LIMIT, "a term such as `+2 x1`, or `>= N`").groups()
        limit = self._number(number, factor)
        self._limits.append((-np.inf if sign == "<=" else limit, np.inf if sign == ">=" else limit))
        self._expect(_END, "`;`")

    def _sum(self, row: int, factor: Fraction | int) -> None:
        while term := self._match(_TERM):
            self._add(row, self._number(term[1], factor), _LITERAL.findall(term[2]))
        check_limit("terms", len(self._terms), f"{self._file.name} expands to {{}} terms")

    def _variable(self, name: str) -> int:
        return self._variables.setdefault(name, len(self._variables))

    def _add(self, row: int, value: float, literals: list[tuple[str, str]]) -> None:
        variables = [(bool(sign), self._variable(name)) for sign, name in literals]
        plain = tuple(variable for is_negated, variable in variables if not is_negated)
        negated = [variable for is_negated, variable in variables if is_negated]
        if len(negated) > _MOST_NEGATIONS:
            plain, negated = (self._variable("*".join(map("".join, literals))),), []
            self._long_products[plain[0]] = literals
        for count in range(len(negated) + 1):
            for chosen in combinations(negated, count):
                self._terms.append((row, value * (-1) ** count, plain + chosen))

    def _define(self, variable: int, literals: list[tuple[str, str]]) -> Indicator:
        for literal in literals:
            self._add(len(self._limits), 1, [literal])
        self._limits.append((len(literals), np.inf))
        return Indicator(variable, 1, needs_flag=True)

    def _all_terms(self) -> Triplets:
        rows, values, products = zip((-1, 0.0, ()), *self._terms)
        degree = max(1, *map(len, products))
        check_limit("terms", len(rows) * degree / 2, f"{self._file.name} expands to {{}} terms")
        padded = np.array([(PAD,) * (degree - len(each)) + each for each in products], np.int64)
        return Triplets.of(rows, values, *padded.T)
