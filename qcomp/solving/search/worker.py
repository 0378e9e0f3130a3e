"""The process of some walks. It takes orders from its parent, until that closes the pipe."""

from __future__ import annotations

import pickle
import signal
import sys
from contextlib import suppress

import dwave.samplers  # noqa: F401  (slow, so it is done before the first reply says "ready")

from qcomp.solving.search.walk import Report, Walk


def serve() -> None:
    orders, replies = sys.stdin.buffer, sys.stdout.buffer
    with suppress(EOFError, BrokenPipeError):
        landscape, sampler, most_bits, seeds = pickle.load(orders)
        walks = [Walk(landscape, sampler, most_bits, seed) for seed in seeds]
        reports: list[Report] = []
        while True:
            pickle.dump(reports, replies)
            replies.flush()
            epoch = pickle.load(orders)
            reports = [walk.go(epoch) for walk in walks]


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    serve()
