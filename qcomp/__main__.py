"""The process's entry point."""

from __future__ import annotations

import gc
import sys

from qcomp.cli import main


def start() -> None:
    # Importing makes many objects and little garbage: looking for it is a tenth of a short run.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    start()
