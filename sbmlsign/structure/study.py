"""Everything that is known of a network before any sign of a response is decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sbmlsign.algebra.expr import Expr
from sbmlsign.network import Network
from sbmlsign.problem import Problem
from sbmlsign.table import SignTable


@dataclass(frozen=True)
class Study:
    """``table`` lacks only its cells. Unless its status is ``analysed`` there are no ``problems``.

    Every problem has the table's inputs, in its order. The first has the species and the virtual
    outputs; a second one, in which no two reactions are merged, has the fluxes. Their outputs,
    joined, are the table's.

    ``totals`` gives each fixed total as weights of initial amounts, species that die out included.
    ``observed`` is each observed output in the model's own ids. ``held`` names the constants whose
    own values the claims rely on, and ``positive`` the species taken to be positive.
    ``settled_after`` is the time of the last event or switch. ``violations`` are the ways in which
    the model leaves the paper's assumptions. ``laws`` is the text of each rate's law, by its id.
    """

    table: SignTable
    network: Network | None = None
    problems: tuple[Problem, ...] = ()
    totals: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    observed: Mapping[str, Expr] = field(default_factory=dict)
    held: frozenset[str] = frozenset()
    positive: frozenset[str] = frozenset()
    settled_after: float = 0.0
    violations: tuple[str, ...] = ()
    law_texts: Mapping[str, str] = field(default_factory=dict)

    def locate(self, output: int) -> tuple[Problem, int]:
        """The problem that decides the table's column ``output``, and the position there."""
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
