"""Whether steady states are isolated. Where they are not, no sensitivity exists."""

import random
from dataclasses import replace

from sbmlsign.algebra.expr import Expr, factors
from sbmlsign.algebra.text import show
from sbmlsign.findings import listing
from sbmlsign.linear.system import SEED, System
from sbmlsign.linear.vectors import combination
from sbmlsign.problem import Problem, Rate
from sbmlsign.signs import Sign
from sbmlsign.structure.reduction import Remainder


def degeneracy(problem: Problem, remainder: Remainder) -> str | None:
    """Why the steady states are not isolated, if they are not."""
    if loose := _loose(problem):
        return (
            f"the steady states are not isolated: {loose} can shift with no balance or total to "
            "pin them. Add a reaction that depends on them, or make one a boundary species"
        )
    for factor, rates in _shared_factors(remainder).items():
        if remainder.cone.can_rest(rates) and (
            loose := _loose(_where_zero(problem, factor, rates))
        ):
            names = listing(problem.rates[k].id for k in rates)
            return (
                f"the steady states are not isolated: {names} all stop wherever {show(factor)} is "
                f"zero, and {loose} can shift along that surface. Add a reaction that goes on there"
            )
    return None


def _loose(problem: Problem) -> str:
    return listing(problem.species[i] for i in System(problem).kernel())


def _shared_factors(remainder: Remainder) -> dict[Expr, list[int]]:
    """The factors of rates that can change sign, such as 1 - N/K, and the rates that have each."""
    knowledge, found = remainder.course.knowledge, dict[Expr, list[int]]()
    for k, column in enumerate(remainder.columns):
        for factor in factors(column.law) if remainder.senses[k] is Sign.AMBIGUOUS else ():
            found.setdefault(factor, []).append(k)
    return {
        factor: rates
        for factor, rates in found.items()
        if len(rates) > 1 and factor.op != "^" and not knowledge.is_constant(factor)
        if knowledge.prover.sign(factor) is Sign.AMBIGUOUS
    }


def _where_zero(problem: Problem, factor: Expr, rates: list[int]) -> Problem:
    """Where their common factor is zero, rates have parallel gradients and so act as one."""
    draw = random.Random(SEED).getrandbits
    together = combination((1 + draw(40), problem.rates[k].stoichiometry) for k in rates)
    read = {j: Sign.AMBIGUOUS for j, name in enumerate(problem.species) if name in factor.symbols}
    others = (rate for k, rate in enumerate(problem.rates) if k not in rates)
    return replace(problem, rates=(*others, Rate("", together, read)))
