"""Constants that cannot be treated as free symbols: zeros, switches and coincidences."""

from collections.abc import Container, Iterable

from sbmlsign.algebra.calculus import JUMPS, derivative
from sbmlsign.algebra.evaluate import sign_at, value_at
from sbmlsign.algebra.expr import (
    NAN,
    ONE,
    ZERO,
    Expr,
    UndefinedError,
    add,
    mul,
    number,
    rewrite,
    substitute,
)
from sbmlsign.findings import Finding, listing
from sbmlsign.network import Constant, Network
from sbmlsign.signs import STRICT, Sign
from sbmlsign.structure.knowledge import Knowledge


class Constants:
    """Folds such constants into laws, and keeps account of those that then are no inputs.

    A parameter at 0 stays 0. A condition on parameters alone is decided by their values. Parameters
    that sit exactly on a switch, or cancel exactly, are ``frozen``: the least change of one would
    make a different network. So are the ``numeric`` ones, which are replaced by their values.
    """

    def __init__(self, network: Network, knowledge: Knowledge, numeric: Iterable[str]) -> None:
        self._knowledge = knowledge
        self.definitions = {c.id: c.definition for c in network.constants if c.definition}
        self.zero = [c.id for c in network.constants if c.value == 0 and c.kind != "initial"]
        self.frozen: dict[str, None] = {}
        self._numbers = {name: number(knowledge.values[name] or 0) for name in numeric}
        self._zeros = dict.fromkeys(self.zero, ZERO)
        self._targets = dict(self._zeros)
        self._undefined: dict[str, Expr] = {}
        self._empty: dict[str, Expr] = {}
        self._checked: dict[Expr, Expr] = {}
        self._folded: dict[Expr, Expr] = {}
        self._extreme = knowledge.limit(self._targets)
        self.freeze(self._numbers)
        for each in network.constants:
            self._classify(each)

    def _classify(self, constant: Constant) -> None:
        """Constants come in the order of their definitions."""
        name, definition, knowledge = constant.id, constant.definition or ZERO, self._knowledge
        folded = self._without_zeros(definition)
        if constant.kind == "initial":
            if constant.value == 0 and knowledge.limit(self._empty).vanishes(
                self.fold(folded, name)
            ):
                self._empty[name] = ZERO
        elif constant.value == 0:
            self.freeze(folded.symbols)
        elif constant.value:
            # The symbol is signed by its value, which may rest on the values that define it.
            if folded.symbols and knowledge.prover.sign(folded) not in STRICT:
                knowledge.hold(name, folded.symbols)
        elif endless := self._extreme.infinite(definition):
            self._targets[name] = endless
            self.freeze([name])
        elif constant.definition and knowledge.is_constant(substitute(folded, self._undefined)):
            self._undefined[name] = NAN

    def freeze(self, names: Iterable[str]) -> None:
        todo = sorted(names)
        for name in todo:
            if name not in self.frozen and name not in self._zeros:
                self.frozen[name] = None
                todo += sorted(self.definitions.get(name, ZERO).symbols)

    def fold(self, expr: Expr, subject: str) -> Expr:
        if expr not in self._folded:
            folded = expr
            try:
                if folded.uses(*JUMPS):
                    folded = rewrite(folded, lambda node: self._switch(node, subject), {})
                folded = substitute(self._extreme.reached(folded), self._numbers | self._undefined)
                if folded.depth > 1 or folded.op not in ("*", "increasing"):
                    folded = rewrite(folded, self._coincidence, self._checked)
            except UndefinedError:
                zeros = listing(sorted(expr.symbols & self._zeros.keys())) or "its parameters"
                raise UndefinedError(f"{subject} divides by zero, through {zeros}") from None
            self._folded[expr] = folded
        return self._folded[expr]

    def moved_by(self) -> dict[str, dict[str, Expr]]:
        """For each constant, the derivatives of those whose initial assignments use it."""
        slopes: dict[str, dict[str, Expr]] = {}
        for name, definition in self.definitions.items():
            if name in self._zeros:
                continue
            parts: dict[str, list[Expr]] = {}
            folded = self._without_zeros(definition)
            for used in sorted(folded.symbols):
                outer = derivative(folded, used)
                for root, inner in {used: ONE, **slopes.get(used, {})}.items():
                    parts.setdefault(root, []).append(mul(outer, inner))
            slopes[name] = {root: add(*terms) for root, terms in parts.items()}
        moved: dict[str, dict[str, Expr]] = {}
        for name, by_root in slopes.items():
            for root, slope in by_root.items():
                moved.setdefault(root, {})[name] = slope
        return moved

    def starts_at_zero(self, initial: str) -> bool:
        """Whether an initial value is zero, and stays so when parameters change."""
        return initial in self._empty

    def findings(self, switched: Container[str]) -> list[Finding]:
        findings = []
        if zero := [name for name in self.zero if name not in switched]:
            message = f"zero in the model, so kept at zero and no inputs: {listing(zero)}"
            findings.append(Finding("zero-constant", ", ".join(zero), message, "assumption"))
        if self.frozen:
            message = (
                "held at their values and no inputs, as they sit on a switch, are infinite, cancel "
                f"exactly or act as stoichiometries: {listing(self.frozen)}"
            )
            findings.append(Finding("held", ", ".join(self.frozen), message, "assumption"))
        return findings

    def _without_zeros(self, expr: Expr) -> Expr:
        """As far as that gives a value."""
        try:
            return self._extreme.reached(expr)
        except UndefinedError:
            return expr

    def _switch(self, node: Expr, subject: str) -> Expr | None:
        knowledge = self._knowledge
        if node.op not in JUMPS or not knowledge.is_constant(node):
            return None if node.args else node
        value = value_at(node, knowledge.values)
        if value is None:
            return None
        level = node.args[0] - number(value) if node.op == "floor" else node.args[0]
        level = self._without_zeros(level)
        if sign_at(level, knowledge.values) not in STRICT:
            self.freeze(level.symbols)
        elif node.op == "floor" or knowledge.prover.sign(level) not in STRICT:
            knowledge.hold(subject, level.symbols)
        return number(value)

    def _coincidence(self, node: Expr) -> Expr | None:
        knowledge = self._knowledge
        if not node.args:
            return node
        if node.op in ("*", "^") or not knowledge.is_constant(node):
            return None
        if knowledge.prover.sign(node) in STRICT or sign_at(node, knowledge.values) != Sign.ZERO:
            return None
        self.freeze(node.symbols)
        return ZERO
