"""`.qpm` files: they keep the whole model, and anything else is refused."""

import dataclasses
import datetime
import importlib
import itertools
import json
import os
import pkgutil
import random
import subprocess
import sys
import typing
import warnings
from enum import Enum
from fractions import Fraction

import dimod
import numpy as np
import pytest

import qcomp
from qcomp.columns.estimates import Estimates
from qcomp.columns.tensors.unexpanded import Unexpanded
from qcomp.data.textfile import TextFile
from qcomp.language.catalogue import example_data, problem_names
from qcomp.qubo_files.qpm.file import sealed, unsealed
from qcomp.qubo_files.qpm.records import RECORDS, fields_of
from tests.support import qpm_format
from tests.support.places import ROOT

ROUNDS = int(os.environ.get("QCOMP_MUTATIONS", "120"))
DECIDE = "the .qpm format has changed: see `Changing a stored record` in docs/contributing.md"
# Knows the .qubo format and dimod, and nothing of qcomp.
SAMPLER = """
import json, pathlib, dimod
from dwave.samplers import SimulatedAnnealingSampler
for path in pathlib.Path().glob("*.qubo"):
    lines = [line.split() for line in path.read_text().splitlines() if line[0] not in "cp"]
    bqm = dimod.BQM.from_qubo({(int(i), int(j)): float(q) for i, j, q in lines})
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=20, num_sweeps=200, seed=1)
    path.with_suffix(".json").write_text(json.dumps(samples.to_serializable()))
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "kept.qpm"
    qcomp.write_qubo(qcomp.compile_problem(qpm_format.TEXT, qpm_format.DATA, optimize=1), path)
    return path


def test_every_shipped_problem_is_sampled_elsewhere_and_decoded_later(command, tmp_path):
    live = {}
    for name, level in zip(problem_names(), itertools.cycle((0, 1))):
        live[stem := f"{name}{level}"] = model = qcomp.compile_problem(
            name, example_data(name), optimize=level
        )
        qcomp.write_qubo(model, f"{stem}.qpm")
        qcomp.write_qubo(model, f"{stem}.qubo")
    subprocess.run([sys.executable, "-c", SAMPLER], check=True, cwd=tmp_path)
    answered = 0
    for stem, model in live.items():
        samples = dimod.SampleSet.from_serializable(
            json.loads((tmp_path / f"{stem}.json").read_text())
        )
        rows = [[row.get(bit, 0) for bit in range(model.num_variables)] for row in samples]
        back = qcomp.read_qubo(f"{stem}.qpm")
        assert [back.decode(row) for row in rows[:3]] == [model.decode(row) for row in rows[:3]]
        found = [each.objective for each in map(model.decode, rows) if each.feasible]
        best = (max if model.sense == "maximize" else min)(found, default=None)
        answer = json.loads(
            command("decode", f"{stem}.qpm", "--sample", f"{stem}.json", "--json").out
        )
        assert answer["feasible"] == bool(found)
        if found:
            assert answer["objective"] == best
            assert back.decode_all(samples).best == model.decode_all(samples).best
            answered += 1
    assert answered > 0.8 * len(live)


@pytest.mark.parametrize("encoding", [None, "domain_wall", "one_hot", "sparse", {"van": "log"}])
def test_a_saved_model_does_all_that_the_live_one_does(encoding, tmp_path):
    model = qcomp.compile_problem(qpm_format.TEXT, qpm_format.DATA, encoding=encoding)
    qcomp.write_qubo(model, tmp_path / "m.qpm")
    back = qcomp.read_qubo(tmp_path / "m.qpm")
    values = {"take": {0: 1, 1: 0, 2: 1}, "van": "grey", "trips": 3}
    assert np.array_equal(back.encode(values), model.encode(values))
    assert back.decode(back.encode(values))["load"] == 7.5
    assert qcomp.explain(back) == qcomp.explain(model)
    assert (back.with_penalty(50).matrix != model.with_penalty(50).matrix).nnz == 0


@pytest.mark.parametrize("level", qpm_format.LEVELS)
def test_files_of_version_1_still_open(level):
    """All three, in a blue van on four trips: 11.5 - 4 - 2 + 1 - 0.5."""
    model = qcomp.read_qubo(ROOT / "tests" / "data" / "version_1" / f"level_{level}.qpm")
    result = qcomp.solve(model, "exact")
    assert (result.best.objective, result.best["load"], result.optimal) == (6, 11.5, True)
    assert model.energy(model.encode(result.best)) == pytest.approx(-6)
    assert qcomp.verify(model.with_penalty(100)).status == "proved"


def test_members_come_back_as_they_were(tmp_path):
    members = ["=A1", "\ud800", 2**70, 0.5, Fraction(1, 3), (1, ("a", 2)), frozenset("xy")]
    members += [datetime.date(2030, 1, 2), datetime.datetime(2030, 1, 2, 3), b"\0"]
    text = "given S: set var x[S]: binary maximize sum(x) * 10^40 / 3\n"
    model = qcomp.compile_problem(text, {"S": members})
    qcomp.write_qubo(model, tmp_path / "m.qpm")
    back = qcomp.read_qubo(tmp_path / "m.qpm")
    assert back.labels == model.labels
    assert back.decode([1] * len(members)).chosen("x") == members
    with pytest.raises(qcomp.DataError, match=r"data only.*`object`"):
        qcomp.write_qubo(qcomp.compile_problem(text, {"S": [object()]}), tmp_path / "m.qpm")
    assert qcomp.read_qubo(tmp_path / "m.qpm").labels == model.labels


def test_no_record_changes_without_a_decision_on_the_format():
    assert qpm_format.schema() == (qpm_format.FOLDER / "qpm_schema.txt").read_text(), DECIDE


def test_every_class_that_a_listed_record_can_hold_is_listed():
    def classes_in(hint):
        if isinstance(hint, type) and hint.__module__.startswith("qcomp."):
            yield hint
        for argument in typing.get_args(hint):
            yield from classes_in(argument)

    def fits(candidate, hint):
        if not getattr(hint, "_is_protocol", False):
            return issubclass(candidate, hint)
        members = {*dir(candidate), *getattr(candidate, "__dataclass_fields__", ())}
        return all(name in members for name in vars(hint) if not name.startswith("_"))

    found = pkgutil.walk_packages(qcomp.__path__, "qcomp.")
    later = ("solving", "verifying", "reports", "cli")  # a model holds nothing of theirs
    modules = [importlib.import_module(m.name) for m in found if m.name.split(".")[1] not in later]
    storable = {
        each
        for module in modules
        for each in vars(module).values()
        if isinstance(each, type) and each.__module__ == module.__name__
        if dataclasses.is_dataclass(each) or issubclass(each, Enum | tuple)
    }
    hints = {
        each
        for record in RECORDS.values()
        for hint in fields_of(record).values()
        for each in classes_in(hint)
    }
    held = {each for each in storable if any(fits(each, hint) for hint in hints)}
    held -= {Estimates, Unexpanded}  # these are stored as the plain records that they stand for
    assert held | {qcomp.Model} == set(RECORDS.values()), DECIDE


def test_any_damage_is_refused(saved, file):
    content, draw = saved.read_bytes(), random.Random(1)
    for round_ in range(ROUNDS):
        at = draw.randrange(len(content))
        flipped = content[:at] + bytes([content[at] ^ 1 << draw.randrange(8)]) + content[at + 1 :]
        with pytest.raises(qcomp.DataError, match=r"damaged|not a compiled model|has version"):
            qcomp.read_qubo(file("m.qpm", flipped if round_ % 2 else content[:at]))


def test_a_newer_or_an_oversized_file_is_refused(saved, file):
    with pytest.raises(qcomp.DataError, match="version 2, and this qcomp reads 1"):
        qcomp.read_qubo(file("m.qpm", saved.read_bytes().replace(b"model 1", b"model 2", 1)))
    packed = file("m.qpm", b"".join(sealed([bytes(10**6)])))
    with pytest.raises(qcomp.LimitError, match="unpacks to"):
        qcomp.read_qubo(packed, limits={"file": 10**5})
    with pytest.raises(qcomp.LimitError, match="claims"):
        qcomp.read_qubo(saved, limits={"size": 2})


def test_only_listed_classes_are_built(file):
    table = [{"record": "Popen", "fields": {"args": "true"}}]
    with pytest.raises(qcomp.DataError, match="not a compiled model"):
        qcomp.read_qubo(file("m.qpm", b"".join(sealed([json.dumps(table).encode(), b"\n"]))))


def test_wrong_content_under_a_right_checksum_opens_or_is_refused(saved, file):
    line, _, arrays = unsealed(TextFile.open(saved)).partition(b"\n")
    draw, refused = random.Random(2), 0
    odd = [None, True, -1, 0, 3, 2**40, 1.5, "x", [], {}, {"at": 5}, {"tuple": []}]
    for round_ in range(ROUNDS):
        table, content = json.loads(line), bytearray(arrays)
        if round_ % 2:
            content[draw.randrange(len(content))] = draw.randrange(256)
        else:
            part = table
            while True:
                key = draw.choice(list(part) if isinstance(part, dict) else range(len(part)))
                if not (isinstance(part[key], dict | list) and part[key]) or draw.random() < 0.1:
                    break
                part = part[key]
            part[key] = draw.choice(odd)
        path = file("m.qpm", b"".join(sealed([json.dumps(table).encode(), b"\n", content])))
        try:
            model = qcomp.read_qubo(path)
        except qcomp.QcompError:
            refused += 1
        else:
            assert model.matrix.shape == (model.num_variables,) * 2
    assert refused > ROUNDS / 4


def test_commands_take_a_saved_model(saved, command):
    assert "objective  6 (optimal)" in command("solve", saved, "--solver", "exact").out
    assert "kept at -O1" in command("solve", saved, "--reads", 2).err
    assert command("verify", saved).out.startswith("proved")
    assert command("check", saved).out == "kept: no mistakes found\n"
    assert "3 * trips" in command("explain", saved).out
    assert command("compile", saved, "-O1", "--penalty", "fits=40", "-o", "m.npz").status == 0
    fresh = qcomp.compile_problem(
        qpm_format.TEXT, qpm_format.DATA, optimize=1, penalty={"fits": 40}
    )
    assert (qcomp.read_qubo("m.npz").matrix != fresh.matrix).nnz == 0
    for flags in (["-O0"], ["--encoding", "unary"], ["--tolerance", "0"]):
        assert "cannot be changed" in command("compile", saved, *flags).err
    assert "has its data in it" in command("solve", saved, "weight=1,2,3").err
    assert "compiled already" in command("sweep", saved, "a.json").err


def test_dense_floats_behind_a_let_are_saved(tmp_path):
    text = """given cov[0..79, 0..79]: real var x[0..79]: binary
    let risk = sum(cov[i, j] * x[i] * x[j] for i in 0..79, j in 0..79)
    minimize risk require sum(x) == 3"""
    draw = np.random.default_rng(1)
    cov, bits = draw.random((80, 80)), draw.integers(0, 2, 80)
    with warnings.catch_warnings(action="ignore", category=qcomp.QcompWarning):
        model = qcomp.compile_problem(text, {"cov": cov})
        qcomp.write_qubo(model, tmp_path / "m.qpm")
        back, fresh = (
            qcomp.read_qubo(tmp_path / "m.qpm"),
            qcomp.compile_problem(text, {"cov": cov}, penalty=99),
        )
        assert (back.with_penalty(99).matrix != fresh.matrix).nnz == 0
    assert back.decode(bits)["risk"] == pytest.approx(bits @ cov @ bits, rel=1e-13)
    assert back.decode(bits).objective == model.decode(bits).objective
