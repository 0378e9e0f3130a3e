"""Expands `*` and `?` in file arguments, which the shells of Windows leave to the program."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence

from qcomp.errors import Code, DataError
from qcomp.support.files import split_part


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    return [name for argument in arguments for name in _expanded(argument)]


def _expanded(argument: str) -> list[str]:
    if not re.search(r"[*?]", argument) or os.path.exists(split_part(argument)[0]):
        return [argument]
    # On Windows a bracket is an ordinary part of a name.
    if matches := glob.glob(argument.replace("[", "[[]")):
        return sorted(matches)
    if re.match(r"[^\W\d]\w*=", argument):  # NAME=VALUE
        return [argument]
    raise DataError(Code.UNREADABLE_FILE, f"no file matches {argument}")
