"""The engine's search for one cell, with a switch on every relation.

The engine needs only a verdict. A reason needs the rows that gave it, with their multipliers, and
as few of them as will do: so here each relation can be switched off and the question asked again.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from pysat.solvers import Solver

from sbmlsign.engine.search import ROUND, Budget
from sbmlsign.explain.question import Question, Relation, Weights, kind
from sbmlsign.linear.space import Space, UnsettledError
from sbmlsign.linear.vectors import null_space
from sbmlsign.signs import LEANING, STRICT, Sign, covering

#: Conflicts allowed for showing that one relation is not needed; past that it stays.
_SPARING = 3000
#: With more relations than this, the solver's own choice of them is taken first.
_FEW = 120


@dataclass(frozen=True)
class Fact:
    """Terms with these signs sum to zero.

    ``name`` is that of a signed row or a constraint. A linear row has none, but ``multipliers``
    of the question's equations, and the exact ``terms`` that they give.
    """

    signs: Relation
    name: str = ""
    multipliers: Weights = field(default_factory=dict)
    terms: Weights = field(default_factory=dict)

    @property
    def is_row(self) -> bool:
        """Whether a certificate must list it: the checker takes the rest from the system."""
        return bool(self.multipliers.keys() - {"output"})


@dataclass(frozen=True)
class Refutation:
    """Facts that leave no pattern, if the species ``still`` do not move; only ``moving`` can."""

    facts: Sequence[Fact]
    still: Sequence[str]
    moving: Sequence[str]


class _Equations:
    """Those linear rows that hold among rates, or among species and totals."""

    def __init__(self, rows: Mapping[str, Weights]) -> None:
        self.names = list(rows)
        self.quantities = list(dict.fromkeys(q for row in rows.values() for q in row))
        place = {q: j for j, q in enumerate(self.quantities)}
        self.space = Space([{place[q]: x for q, x in r.items()} for r in rows.values()], len(place))

    def point(self, pattern: Mapping[str, int]) -> dict[str, Fraction]:
        """An exact solution with the signs that the space has just been seen to hold."""
        signs = [pattern[q] for q in self.quantities]
        if not any(signs):
            return dict.fromkeys(self.quantities, Fraction(0))
        rows = [{j: x for j, x in row.items() if signs[j]} for row in self.space.rows]
        basis = null_space(rows, [j for j, sign in enumerate(signs) if sign])
        rough = self.space.point()
        for precision in (12, 10**4, 10**15):
            exact = [Fraction(0)] * len(signs)
            for free, vector in basis.items():
                share = Fraction(rough[free]).limit_denominator(precision) / vector[free]
                for j, x in vector.items():
                    exact[j] += share * x
            if [(x > 0) - (x < 0) for x in exact] == signs:
                return dict(zip(self.quantities, exact, strict=True))
        raise UnsettledError


class Refuter:
    """Looks for a pattern in which the input rises and the output has one of ``values``.

    With ``open_class`` weak entries count as strict and constraints are left out. With ``kernel``
    the input may also rest, so long as some species moves.
    """

    def __init__(
        self,
        question: Question,
        values: Iterable[int],
        *,
        open_class: bool,
        still: Sequence[str] = (),
        kernel: bool = False,
    ) -> None:
        self._solver = solver = Solver(name="minisat22")
        self._fresh = count(1).__next__
        self._open_class = open_class
        self._facts: dict[int, Fact] = {}
        self._is = {
            q: {1: self._fresh(), -1: self._fresh()}
            for q in ("input", "output", *question.species, *question.signed)
        }
        for each in self._is.values():
            solver.add_clause([-each[1], -each[-1]])
        stirred = [x for q in question.species for x in self._is[q].values()] if kernel else []
        solver.add_clause([self._is["input"][1], *stirred])
        solver.add_clause([-self._is["input"][-1]])
        target = self._is[question.target]
        for value in {-1, 0, 1}.difference(values):
            solver.add_clause([-target[value]] if value else list(target.values()))
        self._still = {self._fresh(): q for q in still}
        self._moving = [q for q in question.species if q not in still]
        for switch, q in self._still.items():
            for literal in self._is[q].values():
                solver.add_clause([-switch, -literal])

        for name, row in question.signed.items():
            self._add(Fact({**row, name: Sign.DOWN}, name))
        for name, row in () if open_class else question.constraints.items():
            self._add(Fact(row, name))
        groups: tuple[dict[str, Weights], ...] = ({}, {})
        for name, weights in question.linear.items():
            if weights and (name != "output" or question.target == "output"):
                groups[any(kind(q) == "rate" for q in weights)][name] = weights
                self._add_row({name: 1}, weights)
        self._groups = [_Equations(rows) for rows in groups if rows]

    def find(self, budget: Budget) -> dict[str, int] | None:
        """A pattern that the equations allow, or None. Raises UnsettledError past the budget."""
        solver = self._solver
        while budget.work > 0 and not budget.overdue():
            before = solver.accum_stats().get("conflicts", 0)
            answer = self._ask([*self._still, *self._facts], budget.work)
            budget.work -= ROUND + solver.accum_stats()["conflicts"] - before
            if answer is False:
                return None
            if answer:
                true = set(solver.get_model())
                pattern = {q: (x[1] in true) - (x[-1] in true) for q, x in self._is.items()}
                if not sum(self._learn(group, pattern) for group in self._groups):
                    return pattern
        raise UnsettledError

    def point(self, pattern: Mapping[str, int]) -> dict[str, Fraction]:
        """Exact responses with the signs that ``find`` has just given."""
        values = {q: Fraction(sign) for q, sign in pattern.items()}
        for group in self._groups:
            values |= group.point(pattern)
        return values

    def forbid(self, pattern: Mapping[str, int]) -> None:
        self._solver.add_clause(
            [x * (1 - 2 * (pattern[q] == v)) for q, xs in self._is.items() for v, x in xs.items()]
        )

    def minimal(self) -> Refutation:
        """Once ``find`` has given None: facts that suffice, and of which none can be spared."""

        def cost(switch: int) -> tuple[bool, int, int]:
            fact = self._facts.get(switch)
            return (fact.is_row, len(fact.multipliers), len(fact.signs)) if fact else (False, 1, 0)

        # The costliest are tried first, so that what stays is simple.
        left, needed = sorted([*self._facts, *self._still], key=cost), list[int]()
        while left:
            tried = left.pop()
            if self._ask(needed + left, _SPARING) is not False:
                needed.append(tried)
            elif len(left) > _FEW:
                core = set(self._solver.get_core() or ())
                # Rate laws stay while rows are chosen, since they may stand in for a row.
                left = [each for each in left if each in core or cost(each)[0] < cost(tried)[0]]
        return Refutation(
            [self._facts[switch] for switch in sorted(needed) if switch in self._facts],
            [self._still[switch] for switch in sorted(needed) if switch in self._still],
            self._moving,
        )

    def _ask(self, switches: list[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        answer: bool | None = self._solver.solve_limited(switches)
        return answer

    def _learn(self, group: _Equations, pattern: Mapping[str, int]) -> bool:
        row = group.space.refute([covering(pattern[q]) for q in group.quantities])
        if row:
            turn = 1 if sum(row.multipliers.values()) >= 0 else -1
            self._add_row(
                {group.names[i]: turn * x for i, x in sorted(row.multipliers.items())},
                {group.quantities[j]: turn * x for j, x in sorted(row.coefficients.items())},
            )
        return row is not None

    def _add_row(self, multipliers: Weights, terms: Weights) -> None:
        self._add(Fact({q: covering(x) for q, x in terms.items()}, "", multipliers, terms))

    def _add(self, fact: Fact) -> None:
        """Under a new switch: a term that is surely of one sign needs one of the other."""
        switch = self._fresh()
        self._facts[switch] = fact
        for side in (1, -1):
            answered = self._fresh()
            others = [self._is[q][-side * v] for q, s in fact.signs.items() for v in s.values if v]
            self._solver.add_clause([-switch, -answered, *others])
            for q, sign in fact.signs.items():
                if sign in (LEANING if self._open_class else STRICT):
                    self._solver.add_clause([-self._is[q][side * LEANING[sign]], answered])
