"""The `%%qp` cell for Jupyter, which `%load_ext qcomp` registers."""

from __future__ import annotations

import re
import sys
from typing import Any

from qcomp.compiler import compile_problem
from qcomp.errors import Code, QcompError, SpecError
from qcomp.language.checker import read_spec
from qcomp.model.model import Model
from qcomp.support.source import Source


def register(shell: Any) -> None:
    def qp(line: str, cell: str) -> Model | None:
        """%%qp [NAME] [-O1]: compile the cell into NAME, or `model`.

        Each `given` is taken from the notebook's variable of the same name.
        """
        try:
            return _compile_cell(line, cell + "\n", shell.user_ns)
        except QcompError as error:  # a traceback would bury the message
            print(error, file=sys.stderr)
            return None

    shell.register_magic_function(qp, "cell", "qp")


def _compile_cell(line: str, text: str, namespace: dict[str, Any]) -> Model:
    words = re.fullmatch(r"\s*([^\W\d]\w*)?\s*(?:-O\s*([012]))?\s*", line)
    if not words:
        raise SpecError(Code.BAD_OPTION, "write `%%qp`, perhaps followed by a name and -O1 or -O2")
    name = words[1] or "model"
    if isinstance(namespace.get(name), Model):  # if this cell fails, the old model must not live on
        del namespace[name]
    data = {
        given: namespace[given]
        for given in read_spec(Source("<text>", text)).givens
        if given in namespace
    }
    namespace[name] = model = compile_problem(text, data, optimize=int(words[2] or 0))
    return model
