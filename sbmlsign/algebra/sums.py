"""Expressions as sums of products, and back."""

from itertools import product
from math import prod

from sbmlsign.algebra.expr import Expr, add, coefficient, factors, mul

_MOST_PIECES = 200


def pieces(expr: Expr, memo: dict[Expr, list[Expr]]) -> list[Expr]:
    """The summands, with products multiplied out as long as that gives few."""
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


def gathered(parts: list[Expr]) -> Expr:
    """The sum of products, with their common factors taken out."""
    if len(parts) == 1:
        return parts[0]
    common = set.intersection(*[set(factors(coefficient(part)[1])) for part in parts])
    if not common:
        return add(*parts)
    return mul(*common, add(*[mul(*[f for f in factors(p) if f not in common]) for p in parts]))
