"""Rates as terms: sums are split where equations share a part, and equal parts are merged.

A model written as differential equations thereby gets the stoichiometry, and so the conservation
laws, of the same model written as reactions.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, product
from math import prod
from typing import Any, TypeVar

from sbmlsign.algebra.evaluate import value_at
from sbmlsign.algebra.expr import (
    ZERO,
    Expr,
    Number,
    add,
    coefficient,
    factors,
    mul,
    scaled,
)
from sbmlsign.algebra.prover import Prover
from sbmlsign.linear.vectors import primitive
from sbmlsign.signs import Sign

K = TypeVar("K")
_MOST_PIECES = 200
_MOST_SPELLINGS = 6


@dataclass(frozen=True)
class Term:
    """``law`` changes species by ``column``, and is part of the rates of ``origins`` by weight.

    A ``rigid`` term is an algebraic rule, whose parts mean nothing alone.
    """

    law: Expr
    column: Mapping[str, Number]
    origins: Mapping[str, Number]
    rigid: bool = False

    @property
    def label(self) -> str:
        return "+".join(self.origins)


def pieces(expr: Expr, memo: dict[Expr, list[Expr]]) -> list[Expr]:
    """Summands, with products multiplied out as long as that gives few."""
    if expr.op not in ("+", "*"):
        return [expr]
    if expr not in memo:
        parts = [pieces(arg, memo) for arg in expr.args]
        if expr.op == "+":
            found = [piece for part in parts for piece in part]
        elif 1 < prod(map(len, parts)) <= _MOST_PIECES:
            found = [mul(*choice) for choice in product(*parts)]
        else:
            found = [expr]
        memo[expr] = found if len(found) <= max(_MOST_PIECES, len(expr.args)) else list(expr.args)
    return memo[expr]


def direction(vector: Mapping[K, Number]) -> tuple[Number, dict[K, int]]:
    """``vector`` as a scale times a primitive vector, which all its multiples share."""
    unit = primitive(vector)
    first = min(unit)  # type: ignore[type-var]
    if unit[first] < 0:
        unit = {key: -value for key, value in unit.items()}
    whole, rest = divmod(vector[first], unit[first])
    return Fraction(vector[first]) / unit[first] if rest else whole, unit


def gathered(parts: list[Expr]) -> Expr:
    """The sum of products, with their common factors taken out."""
    common = set.intersection(*[set(factors(coefficient(part)[1])) for part in parts])
    if len(parts) == 1 or not common:
        return add(*parts)
    return mul(*common, add(*[mul(*[f for f in factors(p) if f not in common]) for p in parts]))


def unified(terms: list[Term], prover: Prover) -> list[Term]:
    """The terms with one spelling for pieces such as V·S/(K + S) and (V/K)·S/(1 + S/K)."""
    memo: dict[Expr, list[Expr]] = {}
    spellings: dict[frozenset[str], dict[Expr, None]] = {}
    for term in terms:
        for piece in pieces(term.law, memo):
            if piece.depth > 2:
                spellings.setdefault(piece.symbols, {})[coefficient(piece)[1]] = None
    same: dict[Expr, Expr] = {}
    for names, group in spellings.items():
        # Powers are rational at ones, which suggests the ratio; the prover then confirms it.
        ones = dict.fromkeys(names, 1)
        values = (
            [(p, value_at(p, ones)) for p in group] if 1 < len(group) <= _MOST_SPELLINGS else []
        )
        for (first, x), (second, y) in combinations(values, 2):
            if x and y and first not in same and second not in same:
                twin = scaled(Fraction(y) / x, first)
                if not prover.differs(second, twin) and prover.sign(second - twin) is Sign.ZERO:
                    same[second] = twin

    def respelt(term: Term) -> Term:
        parts = [coefficient(piece) for piece in pieces(term.law, memo)]
        if term.rigid or not any(piece in same for _, piece in parts):
            return term
        return replace(term, law=add(*[scaled(w, same.get(piece, piece)) for w, piece in parts]))

    return list(map(respelt, terms)) if same else terms


def recombine(terms: Iterable[Term]) -> list[Term]:
    """The same dynamics and rates, with no piece of a law in two terms."""
    terms = [term for term in terms if term.law is not ZERO]
    memo: dict[Expr, list[Expr]] = {}
    split = [[] if t.rigid else [coefficient(p) for p in pieces(t.law, memo)] for t in terms]
    owners: dict[Expr, int] = {}
    shared = set()
    for index, parts in enumerate(split):
        for _, piece in parts:
            if owners.setdefault(piece, index) != index:
                shared |= {index, owners[piece]}
    effects: dict[Expr, dict[tuple[int, str], Number]] = {}
    for index in sorted(shared):
        entries = [((0, k), x) for k, x in terms[index].column.items()]
        entries += [((1, k), x) for k, x in terms[index].origins.items()]
        for weight, piece in split[index]:
            effect = effects.setdefault(piece, {})
            for key, value in entries:
                effect[key] = effect.get(key, 0) + weight * value
    groups: dict[Any, tuple[int, dict[tuple[int, str], int], list[Expr]]] = {}
    for piece, effect in effects.items():
        if any(effect.values()):
            scale, unit = direction(effect)
            group = groups.setdefault(frozenset(unit.items()), (owners[piece], unit, []))
            group[2].append(scaled(scale, piece))
    result = [(index, term) for index, term in enumerate(terms) if index not in shared]
    for index, unit, laws in groups.values():
        column, origins = ({k: x for (kind, k), x in unit.items() if kind == w} for w in (0, 1))
        result.append((index, Term(gathered(laws), column, origins)))
    return [term for _, term in sorted(result, key=lambda pair: pair[0])]


def with_laws(terms: list[Term], change: Callable[[Term], Expr]) -> list[Term]:
    """The terms with other laws, recombined if any differs."""
    changed = [replace(term, law=change(term)) for term in terms]
    same = all(new.law is old.law for new, old in zip(changed, terms, strict=True))
    return terms if same else recombine(changed)
