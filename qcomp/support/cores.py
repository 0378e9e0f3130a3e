"""How many cores this process may use, and what its children need to use them."""

from __future__ import annotations

import os
import sys


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def child_environment() -> dict[str, str]:
    """For a Python process that finds every package that this one does, and keeps to one core."""
    paths = os.pathsep.join(os.path.abspath(each) for each in sys.path if each)
    return os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
