"""Columns of Γ: terms that change the species in the same proportions act as one rate."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sbmlsign.algebra.expr import Expr, Number, scaled
from sbmlsign.algebra.positivity import settled, sharper
from sbmlsign.signs import PLUS, Sign, sign_of_sum
from sbmlsign.structure.knowledge import Knowledge
from sbmlsign.structure.terms import Term, direction, gathered


@dataclass(frozen=True)
class Column:
    """The rate is the sum of weight times law over ``parts``. The first weight is positive."""

    stoichiometry: dict[str, int]
    parts: list[tuple[Number, Term]]

    @cached_property
    def law(self) -> Expr:
        return gathered([scaled(weight, term.law) for weight, term in self.parts])

    @cached_property
    def reactions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for _, term in self.parts for name in term.origins))

    @property
    def label(self) -> str:
        return "+".join(self.reactions)


def merge(terms: Iterable[Term], species: Container[str]) -> list[Column]:
    """The columns over ``species``. A term that changes none of them is left out."""
    columns: dict[Any, tuple[int, Column]] = {}
    for term in terms:
        if vector := {name: value for name, value in term.column.items() if name in species}:
            scale, unit = direction(vector)
            key = frozenset(unit.items())
            if key not in columns:
                turn = 1 if scale > 0 else -1
                columns[key] = turn, Column({name: turn * x for name, x in unit.items()}, [])
            turn, column = columns[key]
            column.parts.append((turn * scale, term))
    return [column for _, column in columns.values()]


def _part_signs(column: Column, knowledge: Knowledge) -> list[Sign]:
    signs = [(weight, knowledge.sign(term.law, term.label)) for weight, term in column.parts]
    return [sign if weight > 0 else -sign for weight, sign in signs]


def sense(column: Column, knowledge: Knowledge) -> Sign:
    """The sign of the rate over all positive states."""
    sign = sign_of_sum(_part_signs(column, knowledge))
    if sign is Sign.AMBIGUOUS and len(column.parts) > 1:
        # Opposed terms can outweigh one another everywhere only if they read the same variables.
        read = {term.law.symbols.difference(knowledge.values) for _, term in column.parts}
        if len(read) == 1 and read != {frozenset()}:
            return knowledge.sign(column.law, column.label)
    return sign


def plain_slopes(column: Column, knowledge: Knowledge) -> dict[str, Sign]:
    """The signs of the rate's derivatives, part by part, for all states and parameters."""
    slopes: dict[str, Sign] = {}
    for weight, term in column.parts:
        for name, sign in knowledge.slopes(term.law).items():
            slopes[name] = PLUS[slopes.get(name, Sign.ZERO), sign if weight > 0 else -sign]
    return slopes


def part_flux(column: Column, index: int, flux: Sign, knowledge: Knowledge) -> Sign:
    """The sign of one part's law at steady states, where the whole rate has the sign ``flux``."""
    others = _part_signs(column, knowledge)
    own = others.pop(index)
    sign = sharper(own, PLUS[flux, -sign_of_sum(others)])
    return sign if column.parts[index][0] > 0 else -sign


def steady_slope(column: Column, name: str, flux: Sign, knowledge: Knowledge) -> Sign:
    """The sign of one derivative at steady states, where the rate has the sign ``flux``."""
    by_parts = Sign.ZERO
    for index, (weight, term) in enumerate(column.parts):
        if name in term.law.symbols:
            own = part_flux(column, index, flux, knowledge)
            slope = knowledge.slope(term.law, name, term.label, own)
            by_parts = PLUS[by_parts, slope if weight > 0 else -slope]
    if settled(by_parts) or len(column.parts) == 1:
        return by_parts
    return sharper(by_parts, knowledge.slope(column.law, name, column.label, flux))
