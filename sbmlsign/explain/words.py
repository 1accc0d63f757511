"""Quantities, equations and routes in the model's own names."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from sbmlsign.algebra.expr import Number
from sbmlsign.explain.question import Entry, Question, Relation, Weights, bare, kind
from sbmlsign.explain.refute import Fact
from sbmlsign.explain.routes import Route
from sbmlsign.findings import listing
from sbmlsign.signs import Sign

MOVES = {
    Sign.UP: "rises",
    Sign.DOWN: "falls",
    Sign.ZERO: "does not change",
    Sign.NOT_DOWN: "does not fall",
    Sign.NOT_UP: "does not rise",
    Sign.AMBIGUOUS: "may rise or fall",
}
_DEPENDS = MOVES | {Sign.NOT_DOWN: "rises or stays", Sign.NOT_UP: "falls or stays"}
_LONGEST_ROUTE = 14


class Words:
    """Remembers which species it has named, so that a legend can give their SBML names."""

    def __init__(self, question: Question, source: str, output: str, is_total: bool) -> None:
        self.source, self.output = source, output
        self.named: dict[str, None] = {}
        self._own = {"input": source, "output": output, "rest": output}
        if len(question.linear["output"]) > 2:
            self._own["rest"] = f"direct[{output}]"
        shifts = [name for name in question.signed if kind(name) == "shift"]
        if is_total and shifts:
            self._own[shifts[0]] = source

    def name(self, quantity: str) -> str:
        if quantity in self._own:
            return self._own[quantity]
        if kind(quantity) == "species":
            self.named[bare(quantity)] = None
            return bare(quantity)
        return f"{'v' if kind(quantity) == 'rate' else kind(quantity)}[{bare(quantity)}]"

    def names(self, quantities: Iterable[str]) -> str:
        return listing(map(self.name, quantities))

    def clause(self, quantity: str, sign: Sign) -> str:
        return f"{self.name(quantity)} {MOVES[sign]}"

    def equation(self, terms: Weights) -> str:
        """The terms, with those of negative weight on the right."""
        sides = [
            " + ".join(
                f"{_factor(side * x)}{self.name(q)}'" for q, x in terms.items() if side * x > 0
            )
            for side in (1, -1)
        ]
        return f"{sides[0]} = {sides[1] or 0}" if sides[0] else f"{sides[1]} = 0"

    def origin(self, multipliers: Weights) -> str:
        """Which balances and laws a row is the sum of."""
        labels = {name: bare(name) or f"definition of {self.output}" for name in multipliers}
        parts = [
            f"{'-' if x < 0 else '+'} {_factor(abs(x))}{labels[n]}" for n, x in multipliers.items()
        ]
        total = " ".join(parts).removeprefix("+ ")
        kinds = {kind(name) for name in multipliers}
        if "balance" in kinds:
            return f"balance of {total}"
        return f"conservation of {total}" if "law" in kinds else total

    def dependence(self, name: str, row: Relation) -> str:
        """How a rate, a constraint or an output moves with what it depends on."""
        groups: dict[Sign, list[str]] = {}
        for q, sign in row.items():
            if q != name:
                groups.setdefault(sign, []).append(self.name(q))
        parts = [f"{_DEPENDS[sign]} with {', '.join(names)}" for sign, names in groups.items()]
        text = f"{self.name(name)} {' and '.join(parts) or 'is constant'}"
        return f"{text}, and is held fixed" if kind(name) == "constraint" else text

    def fact(self, fact: Fact) -> str:
        if fact.multipliers:
            return f"{self.equation(fact.terms)}   ({self.origin(fact.multipliers)})"
        return self.dependence(fact.name, fact.signs)

    def entry(self, entry: Entry) -> str:
        name, q = entry
        subject = "the totals" if kind(name) == "shift" else self.name(name)
        return f"{subject} on {self.name(q)}"

    def route(self, route: Route) -> str:
        shown = [q for q in route if kind(q) != "shift"]
        if len(shown) > _LONGEST_ROUTE:
            half = _LONGEST_ROUTE // 2
            return f"{self.route(tuple(shown[:half]))} -> ... -> {self.route(tuple(shown[-half:]))}"
        names = [self.name(q) for q in shown]
        return " -> ".join(n for i, n in enumerate(names) if not i or n != names[i - 1])

    def legend(self, titles: Mapping[str, str]) -> list[str]:
        known = [f"{name} is {titles[name]!r}" for name in self.named if name in titles]
        return [f"In the model, {listing(known, 20)}."] if known else []


def number(value: Number) -> str:
    """Exact if that is short; the certificate has the rest.

    >>> from fractions import Fraction
    >>> number(Fraction(-1, 3)), number(Fraction(10**40, 3))
    ('-1/3', 'about 3.33e+39')
    """
    if max(abs(value.numerator), value.denominator) < 10**9:
        return str(value)
    return f"about {Decimal(value.numerator) / Decimal(value.denominator):.3g}"


def _factor(weight: int) -> str:
    return "" if weight == 1 else f"{weight} "
