"""Says how each declared family is encoded, and why the compiler chose that."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.language import syntax as ast
from qcomp.language.checker import read_spec
from qcomp.lowering.codebook import Block, Family
from qcomp.lowering.encodings import FOR_CHOICES, FOR_NUMBERS
from qcomp.lowering.encodings.domain_wall import StandIns
from qcomp.model.compiled import Compiled
from qcomp.program.program import ChoiceFamily
from qcomp.program.variables import NO_CHOICE


def encoding_choices(compiled: Compiled) -> list[tuple[str, str, str, str]]:
    """A family's name, a count of its entries, their encoding and the reason. Bits need none."""
    written_as_choice = _written_as_choice(compiled)
    lines = []
    for family in compiled.program.declared:
        if family.kind not in ("binary", "spin"):
            is_choice = isinstance(family, ChoiceFamily)
            is_restyled = written_as_choice.get(family.name, is_choice) != is_choice
            for count, encoding, reason in _of_family(compiled, family, is_restyled):
                lines.append((family.name or "(integers)", f"{count:,}", encoding, reason))
    return lines


def _of_family(
    compiled: Compiled, family: Family, is_restyled: bool
) -> Iterator[tuple[int, str, str]]:
    layout = compiled.layout
    for block in layout.codebook.blocks:
        if block.family is family and len(block.entries):
            yield len(block.entries), *_of_block(compiled, block, family, is_restyled)
    is_joined = layout.problem.joint_options.counts[family.variables] > 0
    has_block = any(
        each.family is family and each.encoding == StandIns() for each in layout.codebook.blocks
    )
    if is_joined.any() and not has_block:
        leaders = layout.flat.variables.leader[family.variables[is_joined]]
        yield len(np.unique(leaders)), "no bits", "it shares the choice of another variable"
    if defined := int(np.isin(layout.problem.defined, family.variables[~is_joined]).sum()):
        yield defined, "no bits", "an equality defines it, so it is substituted"


def _of_block(
    compiled: Compiled, block: Block, family: Family, is_restyled: bool
) -> tuple[str, str]:
    if isinstance(block.encoding, StandIns):
        lowered = compiled.layout.lowered
        if (lowered.variables.choice[block.variables] != NO_CHOICE).any():
            return "one_hot", "it is one choice with another variable, so conditions become tables"
        if (block.counts > compiled.layout.flat.variables.span[family.first + block.entries]).any():
            return "domain_wall", "a choice or a bit multiplies it, and each case has its own wall"
        return "domain_wall", "it is compared or only added up, and a step is then one flip"
    table = FOR_CHOICES if isinstance(family, ChoiceFamily) else FOR_NUMBERS
    name = next((name for name, each in table.items() if each == block.encoding), "bounded")
    options = compiled.options
    if not options.chooses_encoding_of(family.name):
        return name, "as asked for" if options.encoding else "the default"
    if is_restyled and isinstance(family, ChoiceFamily):
        return name, "it is used as a label: under `all different`, in equalities or as a subscript"
    if isinstance(family, ChoiceFamily):
        return name, "each test of a choice is then a single bit"
    if (block.span == 1).all():
        return name, "it has two values left"
    if options.favour == "bits":
        return name, "that takes the fewest bits"
    return name, "it only stands in weighted sums and products, or has too many values for a wall"


def _written_as_choice(compiled: Compiled) -> dict[str, bool]:
    if (source := compiled.program.source) is None:
        return {}
    return {
        declarator.name.name: statement.domain.options is not None
        for statement in read_spec(source).statements
        if isinstance(statement, ast.Var)
        for declarator in statement.declared
    }
