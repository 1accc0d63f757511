"""Signs of quotients of polynomials, from the signs of their coefficients.

Where coefficients differ in sign the polynomial is factored; a square root is removed by comparing
squares; and a known fact f ≥ 0 is used by solving f for one variable, which makes the value of f a
variable in its place.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sbmlsign.algebra.expr import Expr, add, call, number
from sbmlsign.algebra.ring import Polynomial, Quotient, Ring, irreducible, raised, times
from sbmlsign.signs import LEANING, PLUS, STRICT, TIMES, WEAK, Sign, covering

_MOST_SUBSTITUTIONS = 10
_MOST_GROUPS = 300
#: The sign of a square, and of a quantity that is known not to be zero.
SQUARED = {s: covering(*(v * v for v in s.values)) for s in Sign}
NONZERO = {s: covering(LEANING[s]) if s in LEANING else Sign.AMBIGUOUS for s in Sign}


class Fact(NamedTuple):
    """``expr`` is known to have ``sign`` wherever the question is asked."""

    expr: Expr
    sign: Sign


class Numbers(NamedTuple):
    """Access to the model's own values: which symbols have one, and the sign that they give."""

    known: frozenset[str]
    sign: Callable[[Expr], Sign]


def sharper(first: Sign, second: Sign) -> Sign:
    """What two true statements about one quantity say together."""
    common = [value for value in first.values if value in second.values]
    return covering(*common) if common else first


def settled(sign: Sign) -> bool:
    return len(sign.values) == 1


class Positivity:
    def __init__(self, ring: Ring, numbers: Numbers | None) -> None:
        self.ring, self._numbers = ring, numbers

    def sign(self, expr: Expr, facts: Iterable[Fact]) -> Sign:
        quotient = self.ring.convert(expr)
        sign = self._quotient(quotient, None)
        for fact in () if settled(sign) else facts:
            if fact.sign is not Sign.AMBIGUOUS and (known := self._core(fact)):
                sign = sharper(sign, self._quotient(quotient, known))
                if settled(sign):
                    break
        return sign

    def _quotient(self, quotient: Quotient, known: tuple[Polynomial, Sign] | None) -> Sign:
        if quotient.above == 0:
            return Sign.ZERO
        sign = Sign.UP
        for part, degree, divides in self._open_factors(quotient):
            each = self._polynomial(part, known) if degree % 2 or not divides else Sign.UP
            each = each if degree % 2 else SQUARED[each]
            sign = TIMES[sign, NONZERO[each] if divides else each]
        return sign

    def _open_factors(self, quotient: Quotient) -> list[tuple[Polynomial, int, bool]]:
        """Factors, their powers, and whether they are in the denominator, hence not zero."""
        parts = [(quotient.above, 1, False)]
        parts += [(self.ring.divisors[key], degree, True) for key, degree in quotient.below.items()]
        turn = 1
        found: list[tuple[Polynomial, int, bool]] = []
        for whole, degree, divides in parts:
            sign = self._coefficients(whole)
            if sign in STRICT:
                turn *= LEANING[sign] ** degree
                continue
            unit, pieces = irreducible(whole)
            turn *= unit**degree
            for piece, times_over in pieces:
                twin = next((i for i, other in enumerate(found) if other[0] == piece), None)
                _, earlier, divided = (None, 0, False) if twin is None else found.pop(twin)
                found.append((piece, earlier + times_over * degree, divides or divided))
        return [(self.ring.one * turn, 1, False), *found]

    def _polynomial(self, polynomial: Polynomial, known: tuple[Polynomial, Sign] | None) -> Sign:
        sign = self._coefficients(polynomial)
        if not settled(sign) and known:
            sign = sharper(sign, self._given(polynomial, *known))
        if not settled(sign) and self._numbers:
            sign = sharper(sign, self._at_values(polynomial, self._numbers))
        if sign is Sign.AMBIGUOUS:
            sign = self._without_root(polynomial)
        return sign

    def _coefficients(self, polynomial: Polynomial) -> Sign:
        if polynomial == 0:
            return Sign.ZERO
        weights = polynomial.coeffs()
        positive = weights[0] > 0
        if not (min(weights) > 0 if positive else max(weights) < 0):
            return Sign.AMBIGUOUS
        sign = Sign.UP
        if self._doubtful(polynomial):
            sign = reduce(lambda s, d: PLUS[s, self._monomial(d)], polynomial.monoms(), Sign.ZERO)
        return sign if positive else -sign

    def _doubtful(self, polynomial: Polynomial) -> bool:
        pairs = zip(self.ring.signs, polynomial.degrees(), strict=False)
        return any(degree > 0 and sign is not Sign.UP for sign, degree in pairs)

    def _monomial(self, degrees: Sequence[Any]) -> Sign:
        result = Sign.UP
        for sign, degree in zip(self.ring.signs, degrees, strict=False):
            if degree and sign is not Sign.UP:
                result = TIMES[result, sign if degree % 2 else SQUARED[sign]]
        return result

    def _at_values(self, polynomial: Polynomial, numbers: Numbers) -> Sign:
        """Sign a polynomial in the variables, with its coefficients at the model's own values."""
        ring = self.ring
        fixed = [atom.symbols <= numbers.known and atom.op != "unknown" for atom in ring.atoms]
        if len(polynomial) > 10 * _MOST_GROUPS:
            return Sign.AMBIGUOUS
        groups: dict[tuple[int, ...], list[tuple[Any, Any]]] = {}
        for degrees, weight in polynomial.terms():
            pairs = list(zip(fixed, degrees, strict=False))
            key = tuple([0 if constant else int(d) for constant, d in pairs])
            groups.setdefault(key, []).append(([d if c else 0 for c, d in pairs], weight))
        total, mixed = Sign.ZERO, []
        for key, terms in groups.items():
            signs = (TIMES[covering(weight), self._monomial(d)] for d, weight in terms)
            sign = reduce(lambda x, y: PLUS[x, y], signs)
            if sign in STRICT:
                total = PLUS[total, TIMES[sign, self._monomial(key)]]
            else:
                mixed.append((key, terms))
        for key, terms in mixed:
            if total is Sign.AMBIGUOUS or len(mixed) > _MOST_GROUPS:
                return Sign.AMBIGUOUS
            sign = numbers.sign(add(*ring.expression(terms)))
            total = PLUS[total, TIMES[sign, self._monomial(key)]]
        return total

    def _without_root(self, polynomial: Polynomial) -> Sign:
        """A + B·√D has the sign of B where B²D > A², and that of A where B²D < A²."""
        ring, degrees = self.ring, polynomial.degrees()
        for variable, radicand in reversed(ring.square_roots()):
            if degrees[variable] > 0:
                square = ring.convert(radicand)
                halves: tuple[list[Quotient], list[Quotient]] = [], []
                for degree, part in ring.by_degree(polynomial, variable).items():
                    term = ring.product([Quotient(part, {}), *[square] * (degree // 2)])
                    halves[degree % 2].append(term)
                even, odd = map(ring.total, halves)
                plain, rooted = self._quotient(even, None), self._quotient(odd, None)
                sign = PLUS[plain, TIMES[rooted, ring.signs[variable]]]
                if sign is not Sign.AMBIGUOUS or plain is rooted:
                    return sign
                less = ring.product([even, Quotient(-even.above, even.below)])
                excess = self._quotient(ring.total([ring.product([odd, odd, square]), less]), None)
                larger = {1: rooted, -1: plain}.get(LEANING.get(excess, 0), Sign.AMBIGUOUS)
                return TIMES[larger, Sign.NOT_DOWN] if excess in WEAK else larger
        return Sign.AMBIGUOUS

    def _core(self, fact: Fact) -> tuple[Polynomial, Sign] | None:
        """The fact as one about a single irreducible polynomial, if it is one."""
        quotient = self.ring.convert(fact.expr)
        sign, open_parts = fact.sign, []
        for part, degree, divides in self._open_factors(quotient) if quotient.above != 0 else ():
            each = self._polynomial(part, None)
            each = each if degree % 2 else SQUARED[each]
            each = NONZERO[each] if divides or fact.sign in STRICT else each
            if each in STRICT:
                sign = TIMES[sign, each]
            else:
                open_parts.append((part, degree % 2 and not divides))
        return (open_parts[0][0], sign) if len(open_parts) == 1 and open_parts[0][1] else None

    def _given(self, polynomial: Polynomial, fact: Polynomial, sign: Sign) -> Sign:
        if polynomial == fact:
            return sign
        ring, best = self.ring, Sign.AMBIGUOUS
        value = ring.atom(call("unknown", number(list(Sign).index(sign))), sign)
        pairs = enumerate(zip(fact.degrees(), polynomial.degrees(), strict=True))
        options = []
        for variable in [i for i, (mine, theirs) in pairs if mine == 1 and theirs > 0]:
            parts = ring.by_degree(fact, variable)
            lead = self._coefficients(parts[1])
            if lead in STRICT:
                turn = LEANING[lead]
                above = (value - parts.get(0, 0)) * turn
                options.append((variable, above, parts[1] * turn))
        # A solution that is plainly positive loses nothing, so those come first.
        options.sort(key=lambda option: self._coefficients(option[1]) is not Sign.UP)
        for variable, above, below in options[:_MOST_SUBSTITUTIONS]:
            parts = ring.by_degree(polynomial, variable)
            top = max(parts)
            cleared = sum(
                times(times(part, raised(above, degree)), raised(below, top - degree))
                for degree, part in parts.items()
            )
            best = sharper(best, self._quotient(Quotient(cleared, {}), None))
            if settled(best):
                break
        return best
