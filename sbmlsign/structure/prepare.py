"""From a Network to a Study: reduce it, find its totals, sign its rates, and check it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sbmlsign.algebra.expr import Expr
from sbmlsign.algebra.text import show
from sbmlsign.errors import NotApplicableError
from sbmlsign.findings import Finding, listing
from sbmlsign.names import resolve
from sbmlsign.network import Network
from sbmlsign.problem import Problem
from sbmlsign.structure import checks
from sbmlsign.structure.course import Course
from sbmlsign.structure.degeneracy import degeneracy
from sbmlsign.structure.hidden import stoichiometric_constants
from sbmlsign.structure.inputs import Inputs
from sbmlsign.structure.knowledge import Knowledge
from sbmlsign.structure.rates import merged_rates, separate_rates, unsigned_findings
from sbmlsign.structure.readouts import Readouts
from sbmlsign.structure.recast import with_clocks_as_time, with_memories
from sbmlsign.structure.reduction import reduce_network
from sbmlsign.structure.remainder import Remainder
from sbmlsign.structure.request import Request
from sbmlsign.structure.study import Study
from sbmlsign.structure.totals import Totals
from sbmlsign.table import Item, Moiety, SignTable

MAX_CELLS = 20_000_000
#: Stoichiometries must fit a double, in which the LP solver proposes its rows.
_LARGEST_COEFFICIENT = 10**150


def prepare(network: Network, request: Request, deadline: float | None = None) -> Study:
    """Raises UsageError for a request that makes no sense; any other refusal is a status."""
    findings = list(network.findings)
    try:
        return _study(network, request, deadline, findings)
    except NotApplicableError as error:
        table = SignTable(
            network.id, error.status, str(error), network.name, findings=tuple(findings)
        )
        return Study(table, network)


def _reduced(
    network: Network, request: Request, course: Course, findings: list[Finding]
) -> tuple[Remainder, Totals]:
    """``findings`` is extended as soon as there are any, so that a refusal has them too."""
    species = [Item(each.id, "species", network.names.get(each.id, "")) for each in network.species]
    absent = [species[resolve(text, species, "species")].id for text in request.absent]
    findings[len(network.findings) :] = [*course.findings, *checks.reaction_findings(course)]
    remainder = reduce_network(course, absent)
    totals = Totals(remainder)
    findings += [*checks.reduction_findings(remainder), *totals.findings()]
    findings += checks.amount_findings(remainder, totals)
    return remainder, totals


def _study(
    network: Network,
    request: Request,
    deadline: float | None,
    findings: list[Finding],
    numeric: frozenset[str] = frozenset(),
) -> Study:
    """The ``numeric`` constants are put in as numbers, since they hide a conservation law."""
    if not network.species:
        raise NotApplicableError("the model has no species or variable that changes in time")
    recast = with_memories(with_clocks_as_time(network))
    course = Course(recast, Knowledge(recast, deadline), sorted(numeric))
    remainder, totals = _reduced(network, request, course, findings)
    kept = remainder.kept
    if hidden := stoichiometric_constants(remainder, len(totals.laws), own=False) - numeric:
        return _study(network, request, deadline, findings, numeric | hidden)
    violations = [each for each in findings if each.code in checks.OUTSIDE_THE_PAPER]
    if request.strict and violations:
        faults = listing((each.message for each in violations), 2)
        raise NotApplicableError(
            f"the model is outside the paper's assumptions: {faults}. "
            "Without --strict the general engine takes it"
        )
    readouts = Readouts(remainder, request)
    inputs = Inputs(
        remainder, totals, request, set().union(*readouts.direct, *readouts.constrained)
    )
    signed = merged_rates(remainder, inputs.wanted)
    stability = not course.delayed and not any(term.rigid for term in course.run)
    problem = Problem(
        tuple(kept),
        signed.rates,
        totals.laws,
        inputs.effects(signed.constants, readouts.direct, readouts.constrained),
        tuple(readouts.outputs),
        tuple(readouts.constraints),
        stability,
    )
    problems, outputs = [problem], list(readouts.items)
    laws = dict(zip((rate.id for rate in signed.rates), signed.laws, strict=True))
    findings += [*readouts.findings, *unsigned_findings(signed, kept)]
    if request.fluxes:
        signed, fluxes = separate_rates(remainder, inputs.wanted)
        effects = inputs.effects(signed.constants, (), readouts.constrained)
        problems.append(replace(problem, rates=signed.rates, inputs=effects, outputs=tuple(fluxes)))
        outputs += [Item(flux.id, "flux", network.names.get(flux.id, "")) for flux in fluxes]
        laws = dict(zip((rate.id for rate in signed.rates), signed.laws, strict=True)) | laws
    _refuse_oversized(problem, len(outputs))
    findings += [*course.constants.findings(course.schedule.final), *course.knowledge.findings()]
    gone = remainder.dying.keys() | course.never_made.keys()
    table = SignTable(
        network.id,
        name=network.name,
        species=tuple(kept),
        absent=tuple(name for name in course.states if name in gone),
        moieties=tuple(
            Moiety(law.id, {kept[j]: x for j, x in law.coefficients.items()}, law.transient)
            for law in totals.laws
        ),
        findings=tuple(findings),
    )
    if reason := degeneracy(problem, remainder):
        return Study(replace(table, status="degenerate", reason=reason), network)
    if hidden := stoichiometric_constants(remainder, len(totals.laws), own=True) - numeric:
        return _study(network, request, deadline, findings, numeric | hidden)
    fixed = (each.id for each in network.constants if each.kind == "fixed")
    return Study(
        replace(table, inputs=tuple(inputs.items), outputs=tuple(outputs)),
        network,
        tuple(problems),
        totals={law.id: whole for law, whole in zip(totals.laws, totals.whole, strict=False)},
        observed=readouts.observed,
        held=frozenset(fixed).union(course.constants.frozen, *course.knowledge.held.values()),
        positive=frozenset(filter(course.knowledge.prover.positive, kept)),
        settled_after=float(min(course.settled_after, _LARGEST_COEFFICIENT)),
        violations=tuple(each.message for each in violations),
        law_texts=_Shown(laws),
    )


def _refuse_oversized(problem: Problem, outputs: int) -> None:
    if (cells := len(problem.inputs) * outputs) > MAX_CELLS:
        raise NotApplicableError(
            f"the table would have {cells} cells; the limit is {MAX_CELLS}. "
            "Choose inputs with --inputs or --perturb"
        )
    vectors = [(rate.id, rate.stoichiometry) for rate in problem.rates]
    vectors += [(law.id, law.coefficients) for law in problem.conservation_laws]
    vectors += [(output.id, output.species) for output in problem.outputs]
    for name, vector in vectors:
        if max(map(abs, vector.values()), default=0) > _LARGEST_COEFFICIENT:
            raise NotApplicableError(f"the coefficients of {name} need more than 150 digits")


class _Shown(Mapping[str, str]):
    """The laws as text, written only when someone looks."""

    def __init__(self, laws: Mapping[str, Expr]) -> None:
        self._laws = laws

    def __getitem__(self, key: str) -> str:
        return show(self._laws[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._laws)

    def __len__(self) -> int:
        return len(self._laws)
