"""The options of `compile_problem`, checked against the names that a program has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.members import exact_number
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.lowering.encodings import FOR_CHOICES, FOR_NUMBERS
from qcomp.lowering.encodings.code import Encoding
from qcomp.lowering.encodings.weighted import WeightedSum
from qcomp.lowering.penalties import BY_NAME, UNBALANCED
from qcomp.lowering.penalties.form import PenaltyForm
from qcomp.lowering.shape import Profile, Shape
from qcomp.lowering.tuning import TUNING
from qcomp.program.flat import Role
from qcomp.program.program import ChoiceFamily, NumberFamily, Program

EVERYTHING = "*"
FAVOURS = ("sampling", "bits")
_MULTIPLE = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?x")


@dataclass(frozen=True)
class Options:
    """`penalty` and `encoding` are by name, with EVERYTHING for those not named. A penalty is a
    weight, or a multiple of the proved ones, such as "0.5x"."""

    level: int
    penalty: Mapping[str, float | str]
    encoding: Mapping[str, str]
    favour: str = FAVOURS[0]
    # The name of the machine that the matrix is for, and what that asks of the lowering.
    target: str | None = None
    shape: Shape = field(default_factory=Shape)
    profile: Profile | None = None
    # Only to find again how a saved matrix was made: by row, the least that a plain square weighs.
    floors: Array | None = None

    @staticmethod
    def of(optimize: Any, penalty: Any, encoding: Any, favour: Any = FAVOURS[0]) -> Options:
        if not isinstance(favour, str) or favour not in FAVOURS:
            raise _bad(f'`favour` is "sampling" or "bits", not {favour!r}')
        if not isinstance(optimize, int | np.integer) or optimize not in (0, 1, 2):
            raise _bad(f"`optimize` is 0, 1 or 2, not {optimize!r}")
        weights = {name: _checked_penalty(each) for name, each in _by_name(penalty).items()}
        kinds = _by_name(encoding)
        for kind in kinds.values():
            if not isinstance(kind, str) or (kind not in BY_NAME and not _number_encoding(kind)):
                known = [*dict.fromkeys([*FOR_NUMBERS, *BY_NAME]), "bounded:CAP"]
                note = did_you_mean(kind, known) or f"the encodings are {listing(known)}"
                raise _bad(f"there is no encoding {kind!r}", note)
        return Options(int(optimize), weights, kinds, favour)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords of `compile_problem` that give these options."""
        names = ("penalty", "encoding", "favour", "target")
        return {"optimize": self.level} | {name: getattr(self, name) for name in names}

    def check_names(self, program: Program) -> None:
        variables = [name for family in program.whole_families for name in _names_in(family)]
        known = {"penalty": [*(each.name for each in program.hard), *variables]}
        known["encoding"] = [*(each.name for each in program.constraints), *variables]
        for option, names in (("penalty", self.penalty), ("encoding", self.encoding)):
            for name in names.keys() - {EVERYTHING, *known[option]}:
                if name in known["encoding"]:
                    raise _bad(f"`{name}` is a soft constraint: its price is in the problem's text")
                note = (
                    did_you_mean(name, known[option])
                    or f"there are {listing(known[option]) or 'none'}"
                )
                raise _bad(f"`{option}` names `{name}`, which is no constraint or variable", note)
        for name in self.encoding.keys() & {each.name for each in program.constraints}:
            _check_fit(name, self.encoding[name], BY_NAME)

    def weight_for(self, name: str, role: Role) -> float | None:
        """A helper's weight is always the compiler's: users cannot know what it must be."""
        own = self._penalty_for(name, role)
        return None if isinstance(own, str) else own

    def multiple_for(self, name: str, role: Role) -> float:
        """Of the compiler's own weights."""
        own = self._penalty_for(name, role)
        return float(own[:-1]) if isinstance(own, str) else 1.0

    def _penalty_for(self, name: str, role: Role) -> float | str | None:
        return None if role is Role.HELPER else self.penalty.get(name, self.penalty.get(EVERYTHING))

    def form_for(self, name: str, role: Role) -> PenaltyForm | None:
        own = self.encoding.get(name) if role is Role.CONSTRAINT else None
        form = BY_NAME.get(own or self.encoding.get(EVERYTHING, ""))
        return None if form is UNBALANCED and role is not Role.CONSTRAINT else form

    def chooses_encoding_of(self, name: str) -> bool:
        """Whether the compiler picks the encoding of this variable or constraint by its use."""
        return self.level > 0 and not self.encoding.keys() & {name, EVERYTHING}

    def free_variables(self, program: Program) -> Array:
        """Flags for the variables of which that is so. A form asked of a constraint pins those
        that it reads, since it could not be kept otherwise."""
        is_free = np.full(len(program.variables) + 1, self.chooses_encoding_of(EVERYTHING))
        if self.encoding:
            for family in program.declared:
                if not all(map(self.chooses_encoding_of, _names_in(family))):
                    is_free[family.variables] = False
            for constraint in program.hard:
                if constraint.name in self.encoding:
                    is_free[constraint.scaled.rows.sums.factors] = False
        return is_free[:-1]

    def encodings_for(
        self, family: NumberFamily | ChoiceFamily, span: Array
    ) -> Sequence[tuple[Encoding, Array]]:
        """Each encoding in use, with its entries. One kind for all leaves bits as they are.
        `span` is that of the family's variables."""
        kinds = [self.encoding.get(name) for name in _names_in(family)] if self.encoding else [None]
        general = self.encoding.get(EVERYTHING, "")
        result = []
        for kind in dict.fromkeys(kinds):
            if isinstance(family, ChoiceFamily):
                _check_fit(family.name, kind or "one_hot", FOR_CHOICES)
                is_general = general in ("domain_wall", "one_hot")
                chosen = FOR_CHOICES[
                    kind or (general if is_general else self.shape.choice_encoding)
                ]
            else:
                if kind and not _number_encoding(kind):
                    _check_fit(family.name or "a variable", kind, [*FOR_NUMBERS, "bounded:CAP"])
                fallback = general if family.kind in ("int", "real") else ""
                chosen = _number_encoding(kind or fallback) or self.usual_encoding(span)
            entries = np.arange(len(family.index))
            result.append(
                (chosen, entries[[each == kind for each in kinds]] if len(kinds) > 1 else entries)
            )
        return result

    def usual_encoding(self, span: Array) -> Encoding:
        """For these integers: `log`, but with steps as small as the machine wants, as far as a
        few more bits can give that."""
        step, widest = self.shape.largest_step, int(span.max(initial=0))
        if widest <= 2 * step:
            return FOR_NUMBERS["log"]
        return WeightedSum(max(step, widest // TUNING.most_equal_steps))


def _checked_penalty(weight: Any) -> float | str:
    is_multiple = isinstance(weight, str) and _MULTIPLE.fullmatch(weight)
    exact = exact_number(float(weight[:-1]) if is_multiple else weight)
    if exact is None or not 0 <= exact < 1e300 or isinstance(weight, bool):
        note = 'a multiple of the proved weights is written as "0.5x"' * isinstance(weight, str)
        message = f"a penalty weight is a finite number, zero or more, not {weight!r}"
        raise _bad(message, note or None)
    return f"{float(exact)!r}x" if is_multiple else float(exact)


def _names_in(family: NumberFamily | ChoiceFamily) -> list[str]:
    return [family.name] if family.name else [str(key) for key in family.index.keys()]


def _by_name(option: Any) -> dict[str, Any]:
    if isinstance(option, Mapping):
        return {str(name): value for name, value in option.items()}
    return {} if option is None else {EVERYTHING: option}


def _number_encoding(kind: str) -> Encoding | None:
    capped = re.fullmatch(r"bounded:([1-9][0-9]{0,14})", kind)
    return WeightedSum(int(capped[1])) if capped else FOR_NUMBERS.get(kind)


def _check_fit(name: str, kind: str, fitting: Iterable[str]) -> None:
    if kind not in fitting:
        raise _bad(
            f"the encoding `{kind}` does not fit `{name}`", f"it can be {listing(fitting, 'or')}"
        )


def _bad(message: str, note: str | None = None) -> SpecError:
    return SpecError(Code.BAD_OPTION, message, note=note)
