"""Outputs and constraints: species, variables of rules, and the user's expressions."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from sbmlsign.algebra.expr import Expr, Number, coefficient, substitute, summands, symbol
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.algebra.text import parse
from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.findings import Finding, listing
from sbmlsign.linear.vectors import primitive
from sbmlsign.names import resolve
from sbmlsign.problem import Constraint, Output
from sbmlsign.signs import Sign
from sbmlsign.structure.remainder import Remainder
from sbmlsign.structure.request import Request
from sbmlsign.table import Item


@dataclass(frozen=True)
class Gradient:
    """The signs of an expression's derivatives, by kept species and by constant."""

    species: dict[int, Sign]
    constants: dict[str, Sign]


class Readouts:
    """``direct`` and ``constrained`` say how constants enter the outputs and the constraints."""

    def __init__(self, remainder: Remainder, request: Request) -> None:
        self._remainder, self._course = remainder, remainder.course
        network = self._network = remainder.course.network
        self._place = {name: j for j, name in enumerate(remainder.kept)}
        self._sizes = {each.id: each.size for each in network.species}
        self.items = [Item(name, "species", network.names.get(name, "")) for name in self._place]
        self.outputs = [Output(name, {j: 1}) for name, j in self._place.items()]
        self.direct: list[Mapping[str, Sign]] = [{} for _ in self.outputs]
        self.constraints: list[Constraint] = []
        self.constrained: list[Mapping[str, Sign]] = []
        self.observed: dict[str, Expr] = {}
        self.findings: list[Finding] = []
        skipped = []
        for name, rule in network.rules.items():
            try:
                self._add_output(Item(name, "rule", network.names.get(name, "")), rule)
            except (UsageError, NotApplicableError):
                skipped.append(name)
        if skipped:
            message = f"no outputs, as they have no steady value here: {listing(skipped)}"
            self.findings.append(Finding("no-output", ", ".join(skipped), message))
        for name, text in request.observe.items():
            self._observe(name, text)
        for name, rule in network.constraints.items():
            try:
                self._add_constraint(name, rule)
            except UsageError as error:
                raise NotApplicableError(str(error)) from None
        for text in request.constraints:
            self._add_constraint(text, self._inlined(parse(_as_zero(text), self._lookup)))

    @cached_property
    def _vocabulary(self) -> list[Item]:
        network = self._network
        ids = [each.id for each in network.species] + [each.id for each in network.constants]
        ids = list(dict.fromkeys([*ids, *network.rules, *network.definitions]))
        usable = [name for name in ids if not name.startswith("init:") and "<" not in name]
        return [Item(name, "", network.names.get(name, "")) for name in usable]

    def _lookup(self, name: str) -> Expr:
        return symbol(self._vocabulary[resolve(name, self._vocabulary, "name")].id)

    def _inlined(self, expr: Expr) -> Expr:
        return substitute(expr, {**self._network.definitions, **self._network.rules})

    def _observe(self, name: str, text: str) -> None:
        if not name.strip() or any(item.id == name for item in (*self._vocabulary, *self.items)):
            raise UsageError(f"cannot call an observed output {name!r}: the name is empty or taken")
        self.observed[name] = parse(text, self._lookup)
        try:
            self._add_output(Item(name, "observed"), self._inlined(self.observed[name]))
        except NotApplicableError as error:
            raise UsageError(f"cannot observe {name}: {error}") from None
        if unknown := self._unsigned(self.outputs[-1].depends):
            message = f"{name} is not shown to be monotone in {listing(unknown)}"
            self.findings.append(Finding("not-monotone", name, message, "warning"))

    def _steady(self, expr: Expr, subject: str) -> Expr:
        course = self._course
        try:
            late = self._remainder.steady(course.while_running(expr, subject), subject)
        except NoLimitError:
            late = None
        if late is None or late.uses("nan", "inf"):
            raise UsageError(f"{subject} has no value at the steady state")
        if aside := sorted(late.symbols.difference(self._place, course.knowledge.values)):
            raise UsageError(f"{subject} uses {listing(aside)}, which is set aside")
        return late

    def _gradient(self, expr: Expr, subject: str) -> Gradient:
        knowledge = self._course.knowledge
        signs = {name: knowledge.slope(expr, name, subject) for name in sorted(expr.symbols)}
        signs = {name: sign for name, sign in signs.items() if sign is not Sign.ZERO}
        return Gradient(
            {self._place[name]: sign for name, sign in signs.items() if name in self._place},
            {name: sign for name, sign in signs.items() if name not in self._place},
        )

    def _unsigned(self, signs: Mapping[int, Sign]) -> list[str]:
        return [self._remainder.kept[j] for j, sign in signs.items() if sign is Sign.AMBIGUOUS]

    def _add_output(self, item: Item, expr: Expr) -> None:
        expr = self._steady(expr, item.id)
        gradient = self._gradient(expr, item.id)
        weights = self._linear(expr)
        self.items.append(item)
        self.outputs.append(
            Output(item.id, weights) if weights else Output(item.id, depends=gradient.species)
        )
        self.direct.append(gradient.constants)

    def _linear(self, expr: Expr) -> dict[int, int]:
        """The weights of the amounts, up to a positive factor, if they are all numbers."""
        weights: dict[int, Number] = {}
        if expr.op == "*":
            moving = [part for part in expr.args if not self._place.keys().isdisjoint(part.symbols)]
            rest = expr / moving[0] if len(moving) == 1 else None
            sign = self._course.knowledge.prover.sign(rest) if rest else None
            if sign in (Sign.UP, Sign.DOWN):
                expr = moving[0] if sign is Sign.UP else -moving[0]
        for term in summands(expr):
            weight, rest = coefficient(term)
            if rest.op == "sym" and rest.value in self._place:
                size = self._sizes.get(rest.value)
                if size is None or size.op != "num" or size.value <= 0:
                    return {}
                weights[self._place[rest.value]] = Fraction(weight) / size.value
            elif not self._place.keys().isdisjoint(term.symbols):
                return {}
        return primitive(weights)

    def _add_constraint(self, name: str, expr: Expr) -> None:
        subject = f"the constraint {name!r}"
        gradient = self._gradient(self._steady(expr, subject), subject)
        if unknown := self._unsigned(gradient.species):
            raise UsageError(
                f"the derivative of {subject} by {listing(unknown)} has no constant sign"
            )
        self.constraints.append(Constraint(name, gradient.species))
        self.constrained.append(gradient.constants)
        message = f"{name} is taken to stay constant at steady state, under every input"
        self.findings.append(Finding("constraint", name, message, "assumption"))


def _as_zero(text: str) -> str:
    """``a = b`` says the same as ``a - b``."""
    left, equals, right = text.partition("=")
    return f"({left}) - ({right.removeprefix('=')})" if equals else text
