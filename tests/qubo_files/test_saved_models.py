"""`.qpm` files: they keep the whole model, and anything else is refused."""

import dataclasses
import datetime
import hashlib
import itertools
import json
import os
import random
import re
import subprocess
import sys
import typing
import warnings
import zipfile
from fractions import Fraction

import dimod
import numpy as np
import pytest

import qcomp
from qcomp.certificates import records
from qcomp.certificates.reformulation import records as reformulation_records
from qcomp.data.textfile import TextFile
from qcomp.language.catalogue import example_data, problem_names
from qcomp.lowering.encodings import FOR_CHOICES, FOR_NUMBERS
from qcomp.lowering.encodings.weighted import WeightedSum
from qcomp.lowering.tuning import TUNING
from qcomp.qubo_files.qpm.file import KINDS, sealed, unsealed
from qcomp.qubo_files.qpm.model_kinds import ENCODINGS, REASONS
from tests.support import qpm_format
from tests.support.places import ROOT
from tests.support.promises import certificate_faults

ROUNDS = int(os.environ.get("QCOMP_MUTATIONS", "120"))
DECIDE = "the .qpm format has changed: see `Changing what a model holds` in docs/contributing.md"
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
@pytest.mark.parametrize("version", [1, 2])
def test_files_of_each_version_still_open(version, level):
    """All three, in a blue van on four trips: 11.5 - 4 - 2 + 1 - 0.5."""
    model = qcomp.read_qubo(ROOT / "tests" / "data" / f"version_{version}" / f"level_{level}.qpm")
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


def test_the_manual_has_the_schema():
    table = re.findall(
        r"(?m)^\| `(\w+)` \| (.*?) \|", (ROOT / "docs" / "saved-models.md").read_text()
    )
    written = {name: tuple(re.findall(r"\w+", fields)) for name, fields in table}
    assert written == {kind.name: kind.fields for kind in KINDS}, DECIDE


def test_every_reason_and_encoding_has_a_name_in_the_format():
    reasons = {*typing.get_args(records.Reason), *typing.get_args(reformulation_records.Reason)}
    assert reasons <= {*REASONS.values()}, DECIDE
    encodings = {*FOR_NUMBERS.values(), *FOR_CHOICES.values()} - {*ENCODINGS.values()}
    assert {type(each) for each in encodings} == {WeightedSum}, DECIDE


SHIPPED = ROOT / "tests" / "data" / "version_1" / "shipped.zip"


def released_problems():
    with zipfile.ZipFile(SHIPPED) as archive:
        return [each.removesuffix("_0.qpm") for each in archive.namelist() if "_0.qpm" in each]


@pytest.mark.parametrize("name", released_problems())
def test_what_the_release_saved_of_a_shipped_problem_opens_whole(name, tmp_path, monkeypatch):
    """`facts.json` has what that release made of each: its QUBO file, labels and decodings."""
    with zipfile.ZipFile(SHIPPED) as archive:
        facts = json.loads(archive.read("facts.json"))
        paths = [archive.extract(f"{name}_{level}.qpm", tmp_path) for level in range(3)]

    def digest(content):
        return hashlib.sha256(content).hexdigest()[:16]

    def qubo_file_of(model):
        qcomp.write_qubo(model, tmp_path / "m.qubo")
        return digest((tmp_path / "m.qubo").read_bytes())

    assert (
        qubo_file_of(qcomp.compile_problem(name, example_data(name))) == facts[f"{name}_0"]["qubo"]
    )
    for level, path in enumerate(paths):
        old, known = qcomp.read_qubo(path), facts[f"{name}_{level}"]
        qcomp.write_qubo(old, tmp_path / "again.qpm")
        again = qcomp.read_qubo(tmp_path / "again.qpm")
        for model in (old, again):
            assert (qubo_file_of(model), model.exact) == (known["qubo"], True)
            assert digest("\n".join(model.labels).encode()) == known["labels"]
            if known["bits"]:
                decoded = [model.decode(known[key]) for key in ("bits", "noise")]
                assert digest(repr(decoded).encode()) == known["decoded"]
                assert "".join(map(str, model.encode(decoded[0]))) == known["bits"]
        result = qcomp.solve(old, "exact")
        assert (result.best.objective, result.optimal) == (known["optimum"], True)
        with monkeypatch.context() as patch:
            without_the_passes(patch)
            assert certificate_faults(again) == certificate_faults(again.with_penalty(None)) == []


def without_the_passes(monkeypatch):
    """As in a later qcomp whose presolve and reformulation do something else."""
    monkeypatch.setattr("qcomp.certifying.steps.presolve", lambda flat, *_, **__: flat)
    monkeypatch.setattr("qcomp.certifying.steps.reformulate", lambda *_: None)


def test_only_version_2_keeps_its_certificates_when_presolve_changes(monkeypatch):
    without_the_passes(monkeypatch)
    old, new = (
        qcomp.read_qubo(ROOT / "tests" / "data" / f"version_{v}" / "level_2.qpm") for v in (1, 2)
    )
    assert certificate_faults(new) == []
    assert certificate_faults(old) == ["reformulation did not repeat its result"]
    verdict = qcomp.verify(old)
    assert verdict.status == "proved" and "rejected" not in verdict.reason
    assert qcomp.solve(old, "exact").optimal


@pytest.mark.parametrize("reason", [records.Consequence(), records.FreeMoves([("x",)]), None])
def test_a_saved_proof_is_checked_and_not_believed(reason, tmp_path):
    model = qcomp.compile_problem("dominating_set", [(k, k + 1) for k in range(11)], optimize=2)
    qcomp.write_qubo(model, tmp_path / "m.qpm")
    compiled = qcomp.read_qubo(tmp_path / "m.qpm")._compiled
    proof = tuple(dataclasses.replace(step, reason=reason) for step in compiled.proof)
    forged = dataclasses.replace(model, _compiled=dataclasses.replace(compiled, proof=proof))
    qcomp.write_qubo(forged, tmp_path / "m.qpm")
    assert certificate_faults(qcomp.read_qubo(tmp_path / "m.qpm"))


def test_a_matrix_that_the_release_got_wrong_no_longer_opens_as_exact():
    model = qcomp.read_qubo(ROOT / "tests" / "data" / "version_1" / "lost_row.qpm")
    assert certificate_faults(model) and not model.exact
    mended = model.with_penalty(None)
    assert mended.exact and not certificate_faults(mended)


def test_a_saved_matrix_that_is_now_lowered_otherwise_is_neither_rejected_nor_explained_wrongly(
    tmp_path, monkeypatch
):
    data = {"value": [41, 30, 52, 19, 7], "weight": [23, 18, 29, 11, 5], "capacity": 50}
    qcomp.write_qubo(qcomp.compile_problem("knapsack", data, optimize=1), tmp_path / "m.qpm")
    model = qcomp.read_qubo(tmp_path / "m.qpm")
    assert certificate_faults(model) == [] and "not the saved matrix" not in qcomp.explain(model)
    monkeypatch.setitem(vars(TUNING), "smallest_carried_coefficient", 64)
    assert "other penalties" in certificate_faults(model)[0]
    assert qcomp.explain(model).startswith("What follows is not the saved matrix")
    verdict = qcomp.verify(model)
    assert verdict.status == "proved" and "rejected" not in verdict.reason


def test_any_damage_is_refused(saved, file):
    content, draw = saved.read_bytes(), random.Random(1)
    for round_ in range(ROUNDS):
        at = draw.randrange(len(content))
        flipped = content[:at] + bytes([content[at] ^ 1 << draw.randrange(8)]) + content[at + 1 :]
        with pytest.raises(qcomp.DataError, match=r"damaged|not a compiled model|has version"):
            qcomp.read_qubo(file("m.qpm", flipped if round_ % 2 else content[:at]))


def test_a_newer_or_an_oversized_file_is_refused(saved, file):
    with pytest.raises(qcomp.DataError, match="version 3, and this qcomp reads 1 to 2"):
        qcomp.read_qubo(file("m.qpm", saved.read_bytes().replace(b"model 2", b"model 3", 1)))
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
    line, _, arrays = unsealed(TextFile.open(saved))[1].partition(b"\n")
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
