"""JSON and TOML: an object whose keys are the `given` names, or one value."""

from __future__ import annotations

import json
import re
from typing import Any

from qcomp.data.accents import with_one_spelling
from qcomp.data.scalars import FileObject, member_from_text
from qcomp.data.textfile import TextFile, parse_json


def read_json(file: TextFile) -> Any:
    document = parse_json(file)
    if "\\u" in file.text:  # accents that are written as escapes may be spelt in two ways too
        plain = json.dumps(document, ensure_ascii=False)
        if (respelt := with_one_spelling(plain)) != plain:
            document = parse_json(TextFile(file.name, respelt.encode(errors="surrogatepass")))
    return _with_members(document)


def read_toml(file: TextFile) -> Any:
    import tomllib

    try:
        return _with_members(tomllib.loads(file.text))
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        raise file.error(
            int(place[1]) if place else file.last_line, f"not valid TOML: {error}"
        ) from None


def _with_members(value: Any) -> Any:
    """Keys can only be strings here, so "1" is the member 1, wherever it stands."""
    if isinstance(value, dict):
        converted = {member_from_text(key): _with_members(item) for key, item in value.items()}
        return FileObject(
            converted
            if len(converted) == len(value)
            else {k: _with_members(v) for k, v in value.items()}
        )
    if isinstance(value, list):
        return [_with_members(item) for item in value]
    return member_from_text(value) if isinstance(value, str) else value
