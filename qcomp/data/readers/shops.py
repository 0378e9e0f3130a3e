"""Benchmarks of scheduling: OR-Library's and Taillard's job shops, and Taillard's flow shops."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.data.fields import Fields
from qcomp.data.textfile import Line, NumberStream, TextFile, parse_number
from qcomp.limits import check_limit

_JOB, _MACHINE, _TIME = "J task", "M stage", "time duration p processing processing_time"


def read_job_shop(file: TextFile) -> Fields:
    """`jobs machines`, then for each job its pairs of `machine duration`, with machines from 0.
    Taillard lists all the times and then all the machines, from 1, each under its heading."""
    lines = list(_numeric_lines(file))
    stream, shops = NumberStream(file, iter(lines)), list[Fields]()
    is_apart = bool(re.search(r"(?im)^\s*machines\s*:?\s*$", file.text))
    while stream.remaining or not shops:
        jobs, machines = _sizes(file, stream)
        cells = np.array(stream.integers(2 * jobs * machines, "the steps of all the jobs"))
        if is_apart:
            duration, machine = cells.reshape(2, jobs, machines)
        else:
            machine, duration = np.moveaxis(cells.reshape(jobs, machines, 2), 2, 0)
        if machine.min() < 0 or np.ptp(machine) >= machines or duration.min() < 0:
            raise file.error(stream.line, f"these are no steps on {machines} machines")
        shops.append(_job_shop(machine, duration))
    return file.pick(shops)


def _job_shop(machine: Array, duration: Array) -> Fields:
    fields = Fields(
        Job=("set", range(machine.shape[0])),
        Step=("set", range(machine.shape[1])),
        machine=("Job Step", machine),
        duration=("Job Step", duration),
    )
    fields.with_extras(Machine=("set", lambda: np.unique(machine).tolist()))
    return fields.known_as(Job="J", Step="S operation op", Machine="M", duration=_TIME).needing(
        "machine"
    )


def read_flow_shop(file: TextFile) -> Fields:
    """`jobs machines`, perhaps with a seed and two bounds; then a row of times for each machine."""
    stream, shops = NumberStream(file, _numeric_lines(file)), list[Fields]()
    while stream.remaining or not shops:
        jobs, machines = _sizes(file, stream)
        rows = [stream.whole_line(jobs, "the times of a machine") for _ in range(machines)]
        fields = Fields(
            Machine=("set", range(machines)),
            Job=("set", range(jobs)),
            time=("Machine Job", np.array(rows)),
        )
        shops.append(fields.known_as(Job=_JOB, Machine=_MACHINE, time=_TIME))
    return file.pick(shops)


def _sizes(file: TextFile, stream: NumberStream) -> tuple[int, int]:
    jobs, machines = stream.count("jobs"), stream.count("machines")
    if not (jobs and machines) or stream.left_on_line not in (0, 3, 4):
        raise file.error(stream.line, "expected the line `jobs machines`, perhaps with bounds")
    check_limit("size", jobs * machines, f"{file.name}: the header claims {{}} steps")
    stream.numbers(stream.left_on_line, "the bounds")
    return jobs, machines


def _numeric_lines(file: TextFile) -> Iterator[Line]:
    """These collections have lines of prose before and between their instances."""
    first = next((line for line in file.lines("#") if line.words[0] == "instance"), None)
    return (line for line in file.lines("#", first) if parse_number(line.words[0]) is not None)
