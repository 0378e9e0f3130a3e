"""Runs minorminer in a process of its own, which can be ended on time, as minorminer cannot.

It is run as a script and imports nothing of qcomp. It reads a job from its parent, and prints
one line for each attempt: its number, and the chains as positions in the target's node list.
"""

from __future__ import annotations

import json
import pickle
import sys
from typing import Any

import minorminer


def attempt(job: dict[str, Any], seed: int | None) -> dict[int, Any]:
    bits = range(job["bits"])
    if seed is None:
        from minorminer import busclique

        return dict(
            busclique.find_clique_embedding(bits, job["family_graph"], use_cache=False, seed=1)
        )
    loops = [(bit, bit) for bit in bits]  # or a bit with no coupler would get no chain
    found = minorminer.find_embedding(
        [*job["couplers"], *loops],
        job["target"],
        random_seed=seed,
        tries=2,
        chainlength_patience=20,
    )
    return dict(found)


if __name__ == "__main__":
    job = pickle.load(sys.stdin.buffer)
    for number, seed in job["attempts"]:
        chains = attempt(job, seed)
        position = job["position"].__getitem__ if seed is None else int
        print(
            json.dumps([number, [sorted(map(position, chains[bit])) for bit in sorted(chains)]]),
            flush=True,
        )
