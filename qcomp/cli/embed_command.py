"""Find chains of qubits for a problem's bits on a chip, and report their sizes."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from qcomp.chips.connection import connected
from qcomp.chips.embedding import Embedding, fitted, saved_topology
from qcomp.chips.topologies import Topology, topology_of
from qcomp.cli.problem_arguments import add_problem, compile_arguments, model_from
from qcomp.cli.solver_arguments import TOPOLOGY_HELP
from qcomp.cli.terminal import print_facts, print_json
from qcomp.errors import Code, LimitError, QcompError, SolverError, SpecError
from qcomp.lowering.options import EVERYTHING
from qcomp.model.model import Model, compiled_of
from qcomp.solving.hardware.embed import embed

EXAMPLE = "qcomp embed dominating_set --example --topology chimera:12 -o q3.embedding.json"

_CANDIDATES = [(level, kind) for level in (0, 1, 2) for kind in (None, "sparse", "domain_wall")]


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument(
        "--topology",
        metavar="T",
        help=f"{TOPOLOGY_HELP}; qpu for your own (default pegasus:16)",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="makes the run repeatable")
    parser.add_argument("--tries", type=int, default=8, metavar="N", help="8 by default")
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="in all; 60 by default"
    )
    parser.add_argument(
        "--best",
        action="store_true",
        help="compare levels and encodings, and take the fewest qubits",
    )
    parser.add_argument(
        "--embedding", metavar="FILE", help="check a saved embedding, instead of looking for one"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="save the embedding as JSON")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> int:
    if options.topology == "qpu":
        with connected("qpu") as sampler:
            target = topology_of(sampler)
    else:
        target = topology_of(
            options.topology or saved_topology(options.embedding) or options.target or "pegasus:16"
        )
    if options.best:
        flags, model, embedding = _best(options, target)
    else:
        model = model_from(options)
        flags = f"-O{compiled_of(model).options.level}"
        embedding = (
            fitted(options.embedding, model, target)
            if options.embedding
            else _embed(model, target, options, options.time_limit)
        )
    if options.output:
        embedding.save(options.output)
    mean = embedding.num_qubits / max(model.num_variables, 1)
    if options.json:
        sizes = {
            "bits": model.num_variables,
            "num_qubits": embedding.num_qubits,
            "max_chain": embedding.max_chain,
        }
        print_json({"topology": target.name, "options": flags, **sizes, "chains": embedding.chains})
    else:
        facts = [
            ("topology", target.name),
            ("options", flags),
            ("bits", f"{model.num_variables:,}"),
        ]
        facts += [
            ("qubits", f"{embedding.num_qubits:,} physical"),
            ("chains", f"{mean:.2f} on average, {embedding.max_chain} at most"),
        ]
        print_facts(facts, sys.stdout)
    return 0


def _embed(
    model: Model, target: Topology, options: argparse.Namespace, seconds: float
) -> Embedding:
    return embed(model, target, seed=options.seed, time_limit=seconds, tries=options.tries)


def _best(options: argparse.Namespace, target: Topology) -> tuple[str, Model, Embedding]:
    """Each candidate with a structure of its own gets an equal share of the time."""
    if any(argument.rpartition("=")[2] == "-" for argument in [options.spec, *options.data]):
        raise SpecError(
            Code.BAD_OPTION, "--best compiles several times, so it cannot read standard input"
        )
    models: dict[Any, tuple[str, Model]] = {}
    failures: list[QcompError] = []
    for level, kind in _CANDIDATES:
        encoding = compile_arguments(options)["encoding"] | ({EVERYTHING: kind} if kind else {})
        try:
            model = model_from(options, optimize=level, encoding=encoding)
        except LimitError as error:
            failures.append(error)
            continue
        structure = model.matrix.indptr.tobytes(), model.matrix.indices.tobytes()
        models.setdefault(structure, (f"-O{level}" + f" --encoding {kind}" * bool(kind), model))
    found = []
    for flags, model in models.values():
        try:
            found.append(
                (flags, model, _embed(model, target, options, options.time_limit / len(models)))
            )
            outcome = f"{found[-1][2].num_qubits:,} qubits, chains up to {found[-1][2].max_chain}"
        except SolverError as error:
            failures.append(error)
            outcome = "no embedding found"
        print(f"{flags:<28}{model.num_variables:>7,} bits  {outcome}", file=sys.stderr)
    if not found:
        raise failures[-1]
    return min(found, key=lambda each: (each[2].num_qubits, each[2].max_chain))
