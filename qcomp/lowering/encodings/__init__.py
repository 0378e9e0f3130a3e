"""Variable encodings. To add one, write its file and enter it in a table here."""

from __future__ import annotations

from qcomp.lowering.encodings.code import Encoding
from qcomp.lowering.encodings.domain_wall import DomainWall, DomainWallChoice
from qcomp.lowering.encodings.one_hot import OneHot, OneHotChoice
from qcomp.lowering.encodings.prefix import PrefixChoice
from qcomp.lowering.encodings.weighted import WeightedSum

FOR_NUMBERS: dict[str, Encoding] = {
    "log": WeightedSum(),
    "unary": WeightedSum(cap=1),
    "one_hot": OneHot(),
    "domain_wall": DomainWall(),
}

FOR_CHOICES: dict[str, Encoding] = {
    "one_hot": OneHotChoice(),
    "domain_wall": DomainWallChoice(),
    "log": PrefixChoice(),
}
