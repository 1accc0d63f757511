import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from support import MODELS

import sbmlsign
from sbmlsign.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def error(self):
        """The one line of a refusal."""
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("sbmlsign: error: ") and self.err.count("\n") == 1
        return self.err


@pytest.fixture
def run(capfd, monkeypatch):
    """Runs a command in this process."""
    for name in ("SBMLSIGN_DEBUG", "FORCE_COLOR", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capfd.readouterr())

    return run


@pytest.fixture
def spawn():
    """Starts ``python -m sbmlsign``, and sees that it ends."""
    started = []

    def spawn(*arguments, env=None, **streams):
        home = {"PYTHONPATH": str(Path(sbmlsign.__file__).parents[1])}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
        command = [sys.executable, "-m", "sbmlsign", *map(str, arguments)]
        if os.name == "posix":
            # A run in the background ignores Ctrl-C, and its children would inherit that.
            streams["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        started.append(subprocess.Popen(command, env=os.environ | home | (env or {}), **streams))
        return started[-1]

    yield spawn
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def kinase():
    return MODELS / "kinase_cycle.xml"


@pytest.fixture
def growing(tmp_path):
    """A model with no steady state: its one species is only made."""
    path = tmp_path / "growing.xml"
    path.write_text(
        """<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
        <model id="growing">
          <listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
          <listOfSpecies><species id="A" compartment="cell" initialAmount="1"/></listOfSpecies>
          <listOfParameters><parameter id="k" value="1"/></listOfParameters>
          <listOfReactions><reaction id="R" reversible="false">
            <listOfProducts><speciesReference species="A"/></listOfProducts>
            <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k</ci></math>
            </kineticLaw>
          </reaction></listOfReactions>
        </model></sbml>"""
    )
    return path
