"""The variables of rules, and the user's expressions, as they stand at the steady state."""

from functools import cached_property

from sbmlsign.algebra.expr import Expr, substitute, symbol
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.algebra.text import parse
from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.findings import Finding, listing
from sbmlsign.names import resolve
from sbmlsign.reduced import Readout
from sbmlsign.reduction.survivors import ReducedNetwork
from sbmlsign.request import Request
from sbmlsign.table import Item


class Readouts:
    """The further ``outputs`` and the ``constraints`` of a reduced network.

    ``observed`` has the user's outputs in the model's own ids.
    """

    def __init__(self, reduced: ReducedNetwork, request: Request) -> None:
        self._reduced, self._course = reduced, reduced.course
        network = self._network = reduced.course.network
        self.outputs: list[Readout] = []
        self.constraints: dict[str, Expr] = {}
        self.observed: dict[str, Expr] = {}
        self.findings: list[Finding] = []
        skipped = []
        for name, rule in network.rules.items():
            try:
                item = Item(name, "rule", network.names.get(name, ""))
                self.outputs.append(Readout(item, self._steady(rule, name)))
            except (UsageError, NotApplicableError):
                skipped.append(name)
        if skipped:
            message = f"no outputs, as they have no steady value here: {listing(skipped)}"
            self.findings.append(Finding("no-output", ", ".join(skipped), message))
        for name, text in request.observe.items():
            self._observe(name, text)
        for name, rule in network.constraints.items():
            try:
                self._constrain(name, rule)
            except UsageError as error:
                raise NotApplicableError(str(error)) from None
        for text in request.constraints:
            self._constrain(text, self._inlined(parse(_as_zero(text), self._lookup)))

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
        if not name.strip() or any(item.id == name for item in self._vocabulary):
            raise UsageError(f"cannot call an observed output {name!r}: the name is empty or taken")
        self.observed[name] = parse(text, self._lookup)
        try:
            value = self._steady(self._inlined(self.observed[name]), name)
        except NotApplicableError as error:
            raise UsageError(f"cannot observe {name}: {error}") from None
        self.outputs.append(Readout(Item(name, "observed"), value))

    def _constrain(self, name: str, expr: Expr) -> None:
        self.constraints[name] = self._steady(expr, f"the constraint {name!r}")

    def _steady(self, expr: Expr, subject: str) -> Expr:
        course = self._course
        try:
            final = self._reduced.steady(course.while_running(expr, subject), subject)
        except NoLimitError:
            final = None
        if final is None or final.uses("nan", "inf"):
            raise UsageError(f"{subject} has no value at the steady state")
        known = (self._reduced.kept, course.signer.knowledge.values)
        if aside := sorted(final.symbols.difference(*known)):
            raise UsageError(f"{subject} uses {listing(aside)}, which is set aside")
        return final


def _as_zero(text: str) -> str:
    """``a = b`` says the same as ``a - b``."""
    left, equals, right = text.partition("=")
    return f"({left}) - ({right.removeprefix('=')})" if equals else text
