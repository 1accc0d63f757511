"""What is known of a network's symbols, and the signs that follow from it."""

import time
from collections.abc import Callable, Iterable, Mapping

from sbmlsign.algebra.evaluate import sign_at
from sbmlsign.algebra.expr import TIME, Expr, walk
from sbmlsign.algebra.limits import Limit, Proofs
from sbmlsign.algebra.positivity import Numbers
from sbmlsign.algebra.prover import Prover
from sbmlsign.findings import Finding, listing
from sbmlsign.network import Network
from sbmlsign.signs import STRICT, Sign


class Knowledge:
    """Signs hold for all parameters of the signs that the model's values have.

    Where only those values themselves settle a sign they are used, and remembered in ``held``.
    Past the ``deadline`` nothing more is tried than propagation.
    """

    def __init__(self, network: Network, deadline: float | None = None) -> None:
        self.values = {c.id: c.value for c in network.constants}
        self.signs = {TIME.value: Sign.UP}
        for each in network.constants:
            if each.value:
                self.signs[each.id] = Sign.UP if each.value > 0 else Sign.DOWN
            elif each.value == 0:
                self.signs[each.id] = Sign.NOT_DOWN if each.kind == "initial" else Sign.UP
            elif each.definition is None:
                self.signs[each.id] = Sign.UP
            else:
                self.signs[each.id] = Prover(self.signs).sign(each.definition)
        self._valued = {name: value for name, value in self.values.items() if value is not None}
        self._deadline = deadline
        self.held: dict[str, set[str]] = {}
        self._evaluated: set[str] = set()
        self.assume({})

    def assume(self, signs: Mapping[str, Sign]) -> None:
        self.signs |= signs
        self.prover = Prover(self.signs)
        self._at_values = Prover(self.signs, Numbers(self._valued, self._value_sign))

    def late(self) -> bool:
        return self._deadline is not None and time.monotonic() > self._deadline

    def is_constant(self, expr: Expr) -> bool:
        return self._valued.keys() >= expr.symbols

    def hold(self, subject: str, constants: Iterable[str]) -> None:
        if constants:
            self.held.setdefault(subject, set()).update(constants)

    def sign(self, expr: Expr, subject: str) -> Sign:
        """The sign of a value. ``subject`` is what a finding would be about."""
        return self._or_by_numbers(lambda prover: prover.sign(expr), expr, subject)

    def slopes(self, expr: Expr) -> Mapping[str, Sign]:
        """The signs of all derivatives, for all states and parameters."""
        return self.prover.gradient(expr) if self.late() else self.prover.partial_signs(expr)

    def slope(self, expr: Expr, name: str, subject: str, value: Sign = Sign.AMBIGUOUS) -> Sign:
        """The sign of a derivative, at states where ``expr`` has the sign ``value``."""
        if self.late():
            return self.prover.gradient(expr).get(name, Sign.ZERO)

        def ask(prover: Prover) -> Sign:
            # Values and a known flux together are dear, and pay only for a factor such as 1 - f.
            useful = prover is self.prover or any(map(self._is_unsigned_constant, walk(expr)))
            return prover.partial_sign(expr, name, value if useful else Sign.AMBIGUOUS)

        return self._or_by_numbers(ask, expr, subject)

    def limit(self, targets: Mapping[str, Expr], subject: str = "a limit") -> Limit:
        """Limits as symbols go to their ``targets``."""
        proofs = Proofs(
            lambda e: self.prover.sign(e), lambda e: self.sign(e, subject), self.is_constant
        )
        return Limit(targets, proofs)

    def findings(self) -> list[Finding]:
        return [
            Finding(
                "own-values",
                subject,
                f"a sign in {subject} is taken at the model's own values of "
                + listing(sorted(constants)),
                "assumption",
            )
            for subject, constants in self.held.items()
        ]

    def _or_by_numbers(self, ask: Callable[[Prover], Sign], expr: Expr, subject: str) -> Sign:
        sign = ask(self.prover)
        if sign is Sign.AMBIGUOUS and not self._valued.keys().isdisjoint(expr.symbols):
            sign = sign if self.late() else ask(self._at_values)
            if sign is not Sign.AMBIGUOUS:
                self.hold(subject, expr.symbols & self._evaluated)
        return sign

    def _value_sign(self, constant: Expr) -> Sign:
        found = sign_at(constant, self.values)
        # A coincidence of values is no sign: the least change of a parameter undoes it.
        if found in STRICT:
            self._evaluated |= constant.symbols
            return found
        return Sign.AMBIGUOUS

    def _is_unsigned_constant(self, node: Expr) -> bool:
        return node.op == "+" and self.is_constant(node) and self.prover.sign(node) not in STRICT
