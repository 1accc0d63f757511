"""Parameters that act as stoichiometries.

With x' = -J and y' = β·J the terms differ, yet βx + y is conserved. Missing such a law would make
every steady state degenerate, so β is put in as a number.
"""

import random
from collections.abc import Mapping
from fractions import Fraction

from sbmlsign.algebra.expr import Expr, Number, factors, is_integer, mul, substitute
from sbmlsign.linear.system import SEED
from sbmlsign.linear.vectors import null_space, primitive
from sbmlsign.structure.reduction import Remainder
from sbmlsign.structure.terms import pieces


def stoichiometric_constants(remainder: Remainder, known_laws: int) -> set[str]:
    """The constants in the coefficients of conservation laws that the terms do not show."""
    knowledge = remainder.course.knowledge
    constants = knowledge.values.keys()
    place = {name: i for i, name in enumerate(remainder.kept)}
    groups: dict[frozenset[Expr], list[tuple[list[Expr], dict[str, int]]]] = {}
    memo: dict[Expr, list[Expr]] = {}
    for column in remainder.columns:
        for piece in pieces(column.law, memo):
            fixed = [part for part in factors(piece) if constants >= part.symbols]
            shape = frozenset(factors(piece)).difference(fixed)
            groups.setdefault(shape, []).append((fixed, column.stoichiometry))
    single = [members[0][1] for members in groups.values() if len(members) == 1]
    shared = [members for members in groups.values() if len(members) > 1]
    if not shared or len({id(vector) for vector in single}) == len(remainder.columns):
        return set()
    inlined: dict[str, Expr] = {}
    for name, definition in remainder.course.constants.definitions.items():
        inlined[name] = substitute(definition, inlined)
    weights = [[substitute(mul(*fixed), inlined) for fixed, _ in members] for members in shared]
    draw = random.Random(SEED).randrange
    atoms = dict.fromkeys(_base(p) for row in weights for w in row for p in factors(w))
    point = {atom: atom.value if atom.op == "num" else draw(2, 2**20) for atom in atoms}

    def rows(values: Mapping[Expr, Number], only: Expr | None = None) -> list[dict[int, int]]:
        result = []
        for members, row in zip(shared, weights, strict=True):
            if only is None or any(only is _base(p) for w in row for p in factors(w)):
                vector: dict[int, Number] = {}
                for (_, stoichiometry), weight in zip(members, row, strict=True):
                    value = _value(weight, values)
                    for name, x in stoichiometry.items():
                        vector[place[name]] = vector.get(place[name], 0) + value * x
                result.append(primitive(vector))
        return result

    plain = [{place[name]: x for name, x in vector.items()} for vector in single]
    laws = null_space(plain + rows(point), place.values()).values()
    found: set[str] = set()
    for atom in atoms if len(laws) > known_laws else ():
        changed = rows({**point, atom: point[atom] + 1}, atom) if atom.symbols else []
        if any(sum(x * law.get(j, 0) for j, x in row.items()) for row in changed for law in laws):
            found |= atom.symbols
    if len(laws) > known_laws:
        # A constant that is defined from others hides the law just as well.
        used = {s for members in shared for fixed, _ in members for p in fixed for s in p.symbols}
        derived = used & inlined.keys()
        found |= derived.union(*[inlined[name].symbols for name in derived])
    return {name for name in found if knowledge.values[name]}


def _base(part: Expr) -> Expr:
    return part.args[0] if part.op == "^" and is_integer(part.args[1]) else part


def _value(weight: Expr, values: Mapping[Expr, Number]) -> Number:
    result = Fraction(1)
    for part in factors(weight):
        base = _base(part)
        result *= Fraction(values[base]) ** (
            1 if base is part else max(-9, min(9, part.args[1].value))
        )
    return result
