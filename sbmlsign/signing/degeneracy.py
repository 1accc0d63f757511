"""Whether steady states are isolated. Where they are not, no sensitivity exists."""

import random
from dataclasses import replace

from sbmlsign.algebra.expr import Expr, Number, factors
from sbmlsign.algebra.text import show
from sbmlsign.findings import listing
from sbmlsign.linear.cone import Cone
from sbmlsign.linear.graph import bits, closure
from sbmlsign.linear.system import SEED, System
from sbmlsign.linear.vectors import combination
from sbmlsign.problem import Problem, Rate
from sbmlsign.reduced import ReducedModel
from sbmlsign.signs import Sign


def degeneracy(problem: Problem, model: ReducedModel) -> str | None:
    """Why the steady states are not isolated, if they are not."""
    if loose := _loose(problem):
        return (
            f"the steady states are not isolated: {loose} can shift with no balance or total to "
            "pin them. Add a reaction that depends on them, make one a boundary species, or "
            "name one that dies out with --absent"
        )
    if scalable := _scalable(problem, model):
        return (
            f"the steady states are not isolated: the rates of {listing(scalable)} scale with "
            "them, so they die out or grow without bound. If they die out, name them with --absent"
        )
    for factor, rates in _shared_factors(model).items():
        if Cone([each.stoichiometry for each in model.rates], model.directionality).can_rest(
            rates
        ) and (loose := _loose(_where_zero(problem, factor, rates))):
            names = listing(problem.rates[k].id for k in rates)
            return (
                f"the steady states are not isolated: {names} all stop wherever {show(factor)} is "
                f"zero, and {loose} can shift along that surface. Add a reaction that goes on there"
            )
    return None


def _loose(problem: Problem) -> str:
    return listing(problem.species[i] for i in System(problem).kernel())


def _scalable(problem: Problem, model: ReducedModel) -> list[str]:
    """A block of species with no total, in which each balance is homogeneous.

    By Euler's theorem their own values are then in the kernel of the block's Jacobian.
    """
    successors = [0] * len(problem.species)
    for rate in problem.rates:
        for j in rate.depends:
            successors[j] |= bits(rate.stoichiometry)
    conserved = bits(j for law in problem.conservation_laws for j in law.coefficients)
    blocks: dict[int, list[int]] = {}
    for j, reached in enumerate(closure(successors)):
        blocks.setdefault(reached, []).append(j)
    for block in blocks.values():
        names = [problem.species[j] for j in block]
        if bits(block) & conserved or not all(map(model.knowledge.prover.positive, names)):
            continue
        inside, memo = frozenset(names), dict[Expr, Number | None]()
        laws = [t.law for t in model.terms if not inside.isdisjoint(t.stoichiometry)]
        first = _degree(laws[0], inside, memo)
        if first is not None and all(_degree(law, inside, memo) == first for law in laws):
            return names
    return []


def _degree(expr: Expr, names: frozenset[str], memo: dict[Expr, Number | None]) -> Number | None:
    """The degree of homogeneity in these symbols, if it has one."""
    if names.isdisjoint(expr.symbols) or expr.op == "sym":
        return int(expr.value in names)
    if expr not in memo:
        parts = [_degree(arg, names, memo) for arg in expr.args]
        known = [part for part in parts if part is not None]
        memo[expr] = None
        if known == parts and expr.op == "*":
            memo[expr] = sum(known)
        elif known == parts and expr.op == "^" and expr.args[1].op == "num":
            memo[expr] = known[0] * expr.args[1].value
        elif expr.op in ("+", "min", "max") and len(set(parts)) == 1:
            memo[expr] = parts[0]
    return memo[expr]


def _shared_factors(model: ReducedModel) -> dict[Expr, list[int]]:
    """The factors of rates that can change sign, such as 1 - N/K, and the rates that have each."""
    signer, found = model.knowledge, dict[Expr, list[int]]()
    for k, rate in enumerate(model.rates):
        for factor in factors(rate.law) if model.directionality[k] is Sign.AMBIGUOUS else ():
            found.setdefault(factor, []).append(k)
    return {
        factor: rates
        for factor, rates in found.items()
        if len(rates) > 1 and factor.op != "^" and not signer.is_constant(factor)
        if signer.prover.sign(factor) is Sign.AMBIGUOUS
    }


def _where_zero(problem: Problem, factor: Expr, rates: list[int]) -> Problem:
    """Where their common factor is zero, rates have parallel gradients and so act as one."""
    draw = random.Random(SEED).getrandbits
    together = combination((1 + draw(40), problem.rates[k].stoichiometry) for k in rates)
    read = {j: Sign.AMBIGUOUS for j, name in enumerate(problem.species) if name in factor.symbols}
    others = (rate for k, rate in enumerate(problem.rates) if k not in rates)
    return replace(problem, rates=(*others, Rate("", together, read)))
