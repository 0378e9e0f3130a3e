"""Times one builder on one workload, in this process, and prints a line of JSON.

python -m benchmarks.measure qcomp-O0 ds 100000 5
"""

from __future__ import annotations

import json
import re
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import qcomp
from benchmarks.peers import PEERS, count_terms
from benchmarks.workloads import WORKLOADS


def timed(action: Callable[[], Any], runs: int) -> float:
    """The median."""
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def _resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def measure(builder: str, workload: str, size: int, runs: int) -> dict[str, Any]:
    peer = None if builder.startswith("qcomp") else PEERS[builder]()

    def build(data: Any) -> Any:
        if peer:
            return getattr(peer, workload)(data)
        return qcomp.compile_problem(data.text, data.data, optimize=int(builder[-1])).matrix

    build(WORKLOADS[workload](24))  # so that no import is timed
    data = WORKLOADS[workload](size)
    Path("/proc/self/clear_refs").write_text("5")  # Linux forgets this process's peak so far
    before, started = _resident("VmRSS"), time.perf_counter()
    qubo = build(data)
    seconds, peak = time.perf_counter() - started, _resident("VmHWM") - before
    if sparse.issparse(qubo):
        bits, couplers = qubo.shape[0], int(qubo.nnz - np.count_nonzero(qubo.diagonal()))
        stored = sum(part.nbytes for part in (qubo.data, qubo.indices, qubo.indptr))
    else:
        (bits, couplers), stored = count_terms(peer.terms(qubo)), None
    del qubo
    seconds = timed(lambda: build(data), runs) if runs > 1 else seconds
    return {"seconds": seconds, "peak": peak, "stored": stored, "bits": bits, "couplers": couplers}


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))))
