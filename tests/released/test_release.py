"""Programs and files of release 1.0 keep working.

The files in this folder were written by commit a97152a, and are never written again.
"""

import inspect
import json
import shutil
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from support import MODELS

import sbmlsign
from sbmlsign.checker import check_certificate
from sbmlsign.cli.parser import build_parser

HERE = Path(__file__).parent
API = json.loads((HERE / "api.json").read_text())
CERTIFICATES = (HERE / "certificates.jsonl").read_text().splitlines()


def contains(new, old):
    """Whether ``new`` is ``old`` but for added fields."""
    if isinstance(old, dict):
        return all(key in new and contains(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


@pytest.mark.parametrize("name", API)
def test_every_name_keeps_its_arguments(name):
    module, path = name.split(":")
    found = reduce(getattr, path.split("."), import_module(module))
    if API[name] is not None:
        now = [
            f"{p.name}:{p.kind.name}" + ("" if p.default is p.empty else f"={p.default!r}")
            for p in inspect.signature(found).parameters.values()
        ]
        assert [each for each in now if each in API[name]] == API[name]
        assert all("KEYWORD_ONLY=" in each for each in now if each not in API[name])


def test_every_command_keeps_its_flags():
    commands = build_parser()._subparsers._group_actions[0].choices
    for name, flags in json.loads((HERE / "commands.json").read_text()).items():
        assert set(flags) <= set(commands[name]._option_string_actions)


def test_a_program_of_that_release_runs():
    result = sbmlsign.analyze(
        MODELS / "kinase_cycle.xml", observe={"x": "E + C"}, perturb=["total:E", "k5"], fluxes=True
    )
    stored = json.loads((HERE / "result.json").read_text())
    now = result.to_dict()
    for key in ("format", "model", "status", "species", "absent", "moieties", "inputs", "outputs"):
        assert contains(now[key], stored[key])
    for new, old in zip(now["signs"], stored["signs"], strict=True):
        assert old["sign"] == "?" or (new["sign"], new["holds"]) == (old["sign"], old["holds"])
    for name, (sign, holds) in result.levers("P", "up"):
        assert (result.sign(name, "P"), result.holds(name, "P")) == (sign, holds) == ("+", "always")
    assert result.patterns("total:E").complete
    check_certificate(result.explain("total:E", "P").to_dict())
    assert result.to_csv().startswith("input,output,sign,holds")
    assert sbmlsign.check(sbmlsign.network_from_reactions({"R": "A <-> B"})).moieties


@pytest.mark.parametrize("name", ["result.json", "batch/binding.json"])
def test_a_stored_result_opens_whole(name):
    stored = json.loads((HERE / name).read_text())
    stored.pop("batch", None)
    result = sbmlsign.load(HERE / name)
    assert contains(result.to_dict(), stored)
    assert "total:" in result.to_html() and "Increase of" in str(result)


@pytest.mark.parametrize("index", range(len(CERTIFICATES)))
def test_a_stored_certificate_is_accepted(index, run, tmp_path):
    (tmp_path / "proof.json").write_text(CERTIFICATES[index])
    done = run("verify", tmp_path / "proof.json", "--format", "json")
    assert done.status == 0 and done.json["sign"] == json.loads(CERTIFICATES[index])["sign"]


def test_a_batch_goes_on_in_a_stored_folder(run, tmp_path):
    folder = shutil.copytree(HERE / "batch", tmp_path / "results")
    before = (folder / "summary.csv").read_text().splitlines()[0]
    assert run("batch", MODELS / "binding.xml", "-o", folder, "-j", "1", "-q").status == 0
    assert (folder / "summary.csv").read_text().startswith(before)
    assert sbmlsign.load(folder / "binding.json").sign("total:A", "B") == "-"
