"""Everything that is known of a model before any sign of a response is decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sbmlsign.algebra.expr import Expr
from sbmlsign.findings import Finding
from sbmlsign.knowledge import OwnValues
from sbmlsign.network import Network
from sbmlsign.problem import Problem
from sbmlsign.reduced import ReducedModel
from sbmlsign.table import Item, SignTable


@dataclass(frozen=True)
class SignedModel:
    """What signing makes of a reduced model: its problems, and what was assumed to get them.

    Every problem has the table's inputs, in its order. The first has the species and readouts; a
    second one, in which no two reactions are merged, has the fluxes. Their outputs, joined, are
    ``outputs``. ``rate_laws`` has the law of each of their rates, by its id.
    """

    problems: tuple[Problem, ...] = ()
    outputs: tuple[Item, ...] = ()
    rate_laws: Mapping[str, Expr] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    own_values: OwnValues = field(default_factory=dict)

    def locate(self, output: int) -> tuple[Problem, int]:
        """The problem that decides the column ``output``, and the position there."""
        first = len(self.problems[0].outputs)
        return (self.problems[0], output) if output < first else (self.problems[1], output - first)

    def joint(self) -> Problem:
        """One problem with all outputs, for questions about what moves with what."""
        first, last = self.problems[0], self.problems[-1]
        if first is last:
            return first
        pairs = zip(first.inputs, last.inputs, strict=True)
        inputs = tuple(replace(theirs, outputs=ours.outputs) for ours, theirs in pairs)
        return replace(last, inputs=inputs, outputs=first.outputs + last.outputs)


@dataclass(frozen=True)
class Study:
    """A model that is ready to be decided, or the reason why it is not.

    ``table`` lacks only its cells. Unless its status is ``analysed`` there is no ``model``, and
    ``signed`` is empty. ``held`` names the constants whose own values the claims rely on, and
    ``violations`` are the ways in which the model leaves the paper's assumptions.
    """

    table: SignTable
    network: Network | None = None
    model: ReducedModel | None = None
    signed: SignedModel = SignedModel()
    held: frozenset[str] = frozenset()
    violations: tuple[str, ...] = ()

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The signed systems of the model."""
        return self.signed.problems
