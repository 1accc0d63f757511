"""From a network to a study: reduce it, sign it, and see that its steady states are isolated."""

from dataclasses import replace

from sbmlsign.errors import NotApplicableError
from sbmlsign.findings import Finding
from sbmlsign.knowledge import joined, own_value_findings
from sbmlsign.network import Network
from sbmlsign.reduced import ReducedModel
from sbmlsign.reduction.checks import violations
from sbmlsign.reduction.reduce import reduce_model
from sbmlsign.request import Request
from sbmlsign.signing.choice import chosen_inputs, constant_findings
from sbmlsign.signing.degeneracy import degeneracy
from sbmlsign.signing.sign import sign_model
from sbmlsign.study import Study
from sbmlsign.table import Moiety, SignTable


def prepare(network: Network, request: Request, deadline: float | None = None) -> Study:
    """The study of a network. A refusal is its status; only a bad request raises UsageError."""
    numeric = frozenset[str]()
    while True:
        try:
            reduction = reduce_model(network, request, numeric, deadline)
        except NotApplicableError as refusal:
            return _refused(network, refusal, refusal.findings)
        try:
            study = _study(network, reduction.model, request, deadline)
        except NotApplicableError as refusal:
            return _refused(network, refusal, reduction.model.findings)
        if not (study.model and reduction.coincidences):
            return study
        numeric = reduction.numeric | reduction.coincidences


def _refused(network: Network, refusal: NotApplicableError, findings: tuple[Finding, ...]) -> Study:
    findings = (*network.findings, *findings)
    table = SignTable(network.id, refusal.status, str(refusal), network.name, findings=findings)
    return Study(table, network)


def _study(
    network: Network, model: ReducedModel, request: Request, deadline: float | None
) -> Study:
    inputs = chosen_inputs(model, request)
    signed = sign_model(model, inputs, request.fluxes, deadline)
    own_values = joined(model.own_values, signed.own_values)
    findings = (*network.findings, *model.findings, *signed.findings, *constant_findings(model))
    table = SignTable(
        network.id,
        name=network.name,
        species=model.species,
        absent=model.absent,
        moieties=tuple(Moiety(t.id, t.coefficients, t.transient) for t in model.totals),
        findings=(*findings, *own_value_findings(own_values)),
    )
    if reason := degeneracy(signed.problems[0], model):
        return Study(replace(table, status="degenerate", reason=reason), network)
    fixed = frozenset(each.id for each in network.constants if each.kind == "fixed")
    return Study(
        replace(table, inputs=tuple(inputs), outputs=signed.outputs),
        network,
        model,
        signed,
        fixed.union(model.constants.frozen, *own_values.values()),
        violations(model.findings),
    )
