"""The functions that run a model through the package. Each stage is imported when it is reached."""

import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sbmlsign.errors import NotApplicableError
from sbmlsign.findings import Finding, listing
from sbmlsign.network import Network
from sbmlsign.result import Result, deadline_after
from sbmlsign.signs import Sign
from sbmlsign.structure.request import DEFAULT_INPUTS, Request, make_request
from sbmlsign.structure.study import Study
from sbmlsign.table import SignTable

Texts = str | Iterable[str]


def analyze(
    model: Any,
    *,
    inputs: Texts = DEFAULT_INPUTS,
    perturb: Texts = (),
    observe: Mapping[str, str] | None = None,
    constraints: Texts = (),
    absent: Texts = (),
    fluxes: bool = False,
    strict: bool = False,
    time_limit: float | None = None,
    base_url: str | None = None,
) -> Result:
    """Prove how each output responds, at steady state, to an increase of each input.

    ``model`` is a path, SBML or Antimony text, a BioModels id, a libsbml document or model, a
    RoadRunner model in its current state, or a ``Network``; it is never changed. The options are
    described in ``docs/api.md``.

    A model to which the method does not apply gives a result whose ``status`` and ``reason`` say
    why. Raises ReadError if the model cannot be read, and UsageError for a bad option.
    """
    deadline = deadline_after(time_limit)
    request = make_request(inputs, perturb, observe, constraints, absent, fluxes, strict)
    study, document = _study(model, request, base_url, deadline)
    return Result(_decided(study, deadline), study, document)


def check(
    model: Any,
    *,
    inputs: Texts = DEFAULT_INPUTS,
    perturb: Texts = (),
    observe: Mapping[str, str] | None = None,
    constraints: Texts = (),
    absent: Texts = (),
    fluxes: bool = False,
    strict: bool = False,
    base_url: str | None = None,
) -> Result:
    """As ``analyze``, but with only the species, moieties and findings: no sign is decided."""
    request = make_request(inputs, perturb, observe, constraints, absent, fluxes, strict)
    study, document = _study(model, request, base_url, None)
    return Result(study.table, study, document)


def load(path: str | os.PathLike[str]) -> Result:
    """Open a result that was saved as JSON. It has no model, so it cannot explain or validate."""
    from sbmlsign.report.serial import read

    return Result(read(path))


def _study(
    model: Any, request: Request, base_url: str | None, deadline: float | None
) -> tuple[Study, Any]:
    from sbmlsign.structure.prepare import prepare

    if isinstance(model, Network):
        return prepare(model, request, deadline), None
    from sbmlsign.sbml import importer, source

    document = None
    try:
        document = source.load(model, base_url=base_url)
        network = importer.to_network(document)
    except NotApplicableError as refusal:
        model_id, name = importer.identity(document) if document else ("model", "")
        findings = document.findings if document else ()
        return Study(
            SignTable(model_id, refusal.status, str(refusal), name, findings=findings)
        ), None
    return prepare(network, request, deadline), document


def _decided(study: Study, deadline: float | None) -> SignTable:
    from sbmlsign.engine.decide import decide, defying_constraints

    table = study.table
    if not study.problems:
        return table
    parts = [decide(problem, deadline) for problem in study.problems]
    cells = tuple(sum(map(tuple, row), ()) for row in zip(*parts, strict=True))
    left = sum([cell.sign for cell in row].count(Sign.UNDECIDED) for row in cells)
    findings = table.findings
    if defying := defying_constraints(study.problems[0], deadline):
        message = f"the constraints cannot hold, and are left out, under {listing(defying)}"
        findings += (Finding("constraint-fails", ", ".join(defying), message, "warning"),)
    if deadline is not None and time.monotonic() > deadline:
        message = f"the time limit was reached; {left} cells are undecided, and a ? may hide a sign"
        findings += (Finding("time-limit", table.model, message, "warning"),)
    elif left:
        message = (
            f"the solver's budget ran out on {left} cells; --perturb spends it on fewer inputs"
        )
        findings += (Finding("budget", table.model, message, "warning"),)
    return replace(table, cells=cells, findings=findings)
