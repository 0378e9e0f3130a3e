"""Prints each dependency of pyproject.toml pinned at its lowest version, for `make test-floors`."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parents[2] / "pyproject.toml"


def pinned(requirement: str) -> str:
    found = re.fullmatch(r"([\w.-]+)>=([\d.]+)(,[^;]+)?", requirement)
    if not found:
        raise ValueError(f"pyproject.toml: `{requirement}` must start as NAME>=LOWEST_VERSION")
    return f"{found[1]}=={found[2]}"


def pins() -> list[str]:
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    return sorted({pinned(requirement) for group in groups for requirement in group})


if __name__ == "__main__":
    print(*pins(), sep="\n")
