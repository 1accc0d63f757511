"""The signed rates of a problem: what each column, or each term, depends on at a steady state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from sbmlsign.algebra.expr import Expr, Number
from sbmlsign.algebra.positivity import settled, sharper
from sbmlsign.findings import Finding, listing
from sbmlsign.linear.vectors import primitive
from sbmlsign.problem import Output, Rate
from sbmlsign.signs import Sign
from sbmlsign.structure.columns import Column, merge, part_flux, plain_slopes, steady_slope
from sbmlsign.structure.remainder import Remainder


@dataclass(frozen=True)
class SignedRates:
    """``constants`` has, by rate, the signs of its derivatives by the constants asked for."""

    rates: tuple[Rate, ...]
    constants: tuple[Mapping[str, Sign], ...]
    laws: tuple[Expr, ...]


def merged_rates(remainder: Remainder, wanted: set[str]) -> SignedRates:
    """One rate a column, which decides the most about species."""
    fluxes = [partial(remainder.cone.direction, k) for k in range(len(remainder.columns))]
    return _signed(remainder, remainder.columns, fluxes, wanted)


def separate_rates(remainder: Remainder, wanted: set[str]) -> tuple[SignedRates, list[Output]]:
    """One rate a term, and the flux of each reaction as an exact combination of them."""
    knowledge, kept = remainder.course.knowledge, set(remainder.kept)
    columns: list[Column] = []
    fluxes: list[Callable[[], Sign]] = []

    def flux(k: int, index: int) -> Sign:
        return part_flux(remainder.columns[k], index, remainder.cone.direction(k), knowledge)

    for k, column in enumerate(remainder.columns):
        for index, (_, term) in enumerate(column.parts):
            columns += merge([term], kept)
            fluxes.append(partial(flux, k, index))
    readable = kept | knowledge.values.keys()
    lost = {name for term in remainder.unsettled for name in term.origins}
    for term in remainder.terms:
        if kept.isdisjoint(term.column) and term.law.symbols <= readable:
            columns.append(Column({}, [(1, term)]))
            fluxes.append(lambda: Sign.AMBIGUOUS)
        elif kept.isdisjoint(term.column):
            lost.update(term.origins)
    network = remainder.course.network
    weights: dict[str, dict[int, Number]] = {
        each.id: {} for each in network.reactions if each.kind == "reaction" and each.id not in lost
    }
    for k, column in enumerate(columns):
        ((scale, term),) = column.parts
        for name in term.origins.keys() & weights.keys():
            weights[name][k] = Fraction(term.origins[name]) / scale
    outputs = [Output(name, rates=primitive(vector)) for name, vector in weights.items()]
    return _signed(remainder, columns, fluxes, wanted), outputs


def _signed(
    remainder: Remainder,
    columns: list[Column],
    fluxes: Sequence[Callable[[], Sign]],
    wanted: set[str],
) -> SignedRates:
    knowledge = remainder.course.knowledge
    place = {name: j for j, name in enumerate(remainder.kept)}
    rates, constants, taken = [], [], dict[str, int]()
    for column, flux in zip(columns, fluxes, strict=True):
        slopes = {}
        for name, sign in sorted(plain_slopes(column, knowledge).items()):
            if name in place or name in wanted:
                if not settled(sign) and not knowledge.late():
                    sign = sharper(sign, steady_slope(column, name, flux(), knowledge))
                if sign is not Sign.ZERO:
                    slopes[name] = sign
        twins = taken[column.label] = taken.get(column.label, 0) + 1
        rates.append(
            Rate(
                column.label if twins == 1 else f"{column.label}#{twins}",
                dict(sorted((place[name], x) for name, x in column.stoichiometry.items())),
                dict(sorted((place[name], s) for name, s in slopes.items() if name in place)),
                column.reactions,
            )
        )
        constants.append({name: sign for name, sign in slopes.items() if name not in place})
    return SignedRates(tuple(rates), tuple(constants), tuple(column.law for column in columns))


def unsigned_findings(signed: SignedRates, species: list[str]) -> list[Finding]:
    findings = []
    for rate in signed.rates:
        if names := [species[j] for j, sign in rate.depends.items() if sign is Sign.AMBIGUOUS]:
            message = f"the rate of {rate.id} is not shown to be monotone in {listing(names)}"
            findings.append(Finding("not-monotone", rate.id, message))
    return findings
