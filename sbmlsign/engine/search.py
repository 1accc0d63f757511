"""The search for sign patterns: one incremental SAT solver, with rows supplied by LP.

Every quantity has two Booleans, up and down, and every linear relation gives the clauses of the
XNOR lemma. A model of the clauses is checked against the two subspaces (of rates, and of species
with totals); where it fails, the exact Farkas row is added and the solver asked again. So "no
pattern" rests on integers and the SAT solver alone.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

from pysat.solvers import Solver

from sbmlsign.linear.space import Space, UnsettledError
from sbmlsign.linear.vectors import echelon, transpose
from sbmlsign.problem import Input, Problem, Signs, Vector
from sbmlsign.signs import LEANING, STRICT, WEAK, Sign

#: Work is counted in conflicts of the SAT solver. So many are allowed between looks at the clock.
_STRIDE = 2_000
#: The work of checking one pattern by LP, in a network of some thirty species.
ROUND = 50
_LEAST_SHARE = 50
_SHORT_ROW = 5
_SIGN_OF = {(True, False): Sign.UP, (False, True): Sign.DOWN, (False, False): Sign.ZERO}


@dataclass
class Budget:
    """Solver work left. It is counted, not timed, so two runs agree; ``deadline`` is the guard."""

    work: int
    deadline: float | None = None

    def overdue(self) -> bool:
        return self.deadline is not None and time.monotonic() > self.deadline

    @contextmanager
    def share(self, most: int) -> Iterator["Budget"]:
        """A part of this budget, for one question. Even a spent budget allows an easy proof."""
        allowed = max(min(most, self.work), _LEAST_SHARE)
        part = Budget(allowed, self.deadline)
        try:
            yield part
        finally:
            self.work -= allowed - part.work


@dataclass
class _Subspace:
    quantities: list[int]
    space: Space
    feasible: set[tuple[Sign, ...]] = field(default_factory=set)


class Search:
    """A quantity q is an odd number: the literal q says that it is up, q + 1 that it is down.

    With ``open_class`` weak entries count as strict and constraints are left out. What is proved
    of that open class of magnitudes holds weakly on its closure, by continuity.
    """

    def __init__(self, problem: Problem, open_class: bool = True) -> None:
        self.problem = problem
        self._definite = STRICT + WEAK if open_class else STRICT
        self._solver = Solver(name="minisat22")
        self._conflicts = 0
        self._round = ROUND // 2 + (len(problem.species) + len(problem.rates)) // 2
        #: The work spent so far on checking patterns, which samples might have spared.
        self.checking = 0
        self._next = count(1, 2).__next__
        self.species = [self._quantity() for _ in problem.species]
        self.rates = [self._quantity() for _ in problem.rates]
        self._sources: dict[tuple[str, object], int] = {}
        for source in problem.inputs:
            for key, _ in _drives(source):
                if key not in self._sources:
                    self._sources[key] = self._quantity()
        self._resting: dict[int, int] = {}
        self._held = dict.fromkeys(self.zero(self._sources.values()))

        for k, rate in enumerate(problem.rates):
            self._signed(rate.depends, ("rate", k), self.rates[k])
        for c, constraint in enumerate(() if open_class else problem.constraints):
            self._signed(constraint.depends, ("constraint", c))
        balances = transpose([rate.stoichiometry for rate in problem.rates], len(self.species))
        flux_rows = [{self.rates[k]: x for k, x in row.items()} for row in balances if row]
        total_rows = [
            {self.species[j]: x for j, x in law.coefficients.items()}
            for law in problem.conservation_laws
        ]
        for source in problem.inputs:
            for shift in source.shifts:
                for law, weight in shift.direction.items():
                    total_rows[law][self._sources[_shift_key(shift.direction)]] = -weight
        self.outputs = [self._output(o, flux_rows, total_rows) for o in range(len(problem.outputs))]
        self._subspaces = [self._subspace(rows) for rows in (flux_rows, total_rows) if rows]

    def raised(self, source: Input | None) -> list[int]:
        """Assumptions: this input rises (or none does), and all the others are held."""
        literals = self._held.copy()
        for key, sign in _drives(source) if source else ():
            quantity = self._sources[key]
            allowed = (LEANING[sign],) if sign in self._definite else sign.values
            for value in allowed:
                literals.pop(-self.literal(quantity, value) if value else 0, None)
            if len(allowed) == 1:
                literals[self.literal(quantity, allowed[0])] = None
        return list(literals)

    @staticmethod
    def zero(quantities: Iterable[int]) -> list[int]:
        """Assumptions: these quantities do not move."""
        return [literal for q in quantities for literal in (-q, -q - 1)]

    @staticmethod
    def literal(quantity: int, value: int) -> int:
        """The literal that says that a quantity has the sign of ``value``, which is not 0."""
        return quantity if value > 0 else quantity + 1

    @staticmethod
    def value(model: Sequence[int], quantity: int) -> int:
        return (model[quantity - 1] > 0) - (model[quantity] > 0)

    def condition(self, clauses: Iterable[Iterable[int]] = ()) -> int:
        """A new literal that implies these clauses."""
        literal = self._next()
        for clause in clauses:
            self.require(literal, clause)
        return literal

    def rest(self, quantity: int) -> int:
        """A literal that says that a quantity does not move."""
        if quantity not in self._resting:
            self._resting[quantity] = self.condition([each] for each in self.zero([quantity]))
        return self._resting[quantity]

    def require(self, condition: int, clause: Iterable[int]) -> None:
        self._solver.add_clause([-condition, *clause])

    def find_any(self, assumed: list[int], wanted: list[int], budget: Budget) -> list[int] | None:
        """A possible pattern in which one of the ``wanted`` literals holds."""
        if len(wanted) == 1:
            return self.find(assumed + wanted, budget)
        query = self.condition([wanted])
        try:
            return self.find([*assumed, query], budget)
        finally:
            self._solver.add_clause([-query])

    def find(self, assumed: list[int], budget: Budget) -> list[int] | None:
        """A possible pattern, or None if there is none. Raises UnsettledError past the budget."""
        solver = self._solver
        while True:
            if budget.work <= 0 or budget.overdue():
                raise UnsettledError
            solver.conf_budget(min(budget.work, _STRIDE))
            answer = solver.solve_limited(assumed)
            conflicts = solver.accum_stats()["conflicts"]
            budget.work -= conflicts - self._conflicts
            self._conflicts = conflicts
            if answer is False:
                return None
            if answer:
                if budget.work < self._round:
                    raise UnsettledError
                budget.work -= self._round
                self.checking += self._round
                model: list[int] = solver.get_model()
                if all([self._admits(subspace, model) for subspace in self._subspaces]):  # noqa: C419
                    return model

    def _admits(self, subspace: _Subspace, model: Sequence[int]) -> bool:
        signs = tuple([_SIGN_OF[model[q - 1] > 0, model[q] > 0] for q in subspace.quantities])
        if signs not in subspace.feasible:
            row = subspace.space.refute(signs)
            if row:
                self._exact({subspace.quantities[j]: x for j, x in row.coefficients.items()})
                return False
            subspace.feasible.add(signs)
        return True

    def _quantity(self) -> int:
        quantity = self._next()
        self._solver.add_clause([-quantity, -quantity - 1])
        return quantity

    def _output(self, o: int, flux_rows: list[dict[int, int]], rows: list[dict[int, int]]) -> int:
        output = self.problem.outputs[o]
        weights = {self.species[j]: x for j, x in output.species.items()}
        weights |= {self.rates[k]: x for k, x in output.rates.items()}
        if len(weights) == 1 and min(weights.values()) > 0:
            linear = list(weights)
        elif weights:
            linear = [self._quantity()]
            (flux_rows if output.rates else rows).append({**weights, linear[0]: -1})
        else:
            linear = []
        if linear and ("output", o) not in self._sources:
            return linear[0]
        quantity = self._quantity()
        self._signed(output.depends, ("output", o), quantity, linear)
        return quantity

    def _subspace(self, rows: list[dict[int, int]]) -> _Subspace:
        quantities = sorted({q for row in rows for q in row})
        place = {q: j for j, q in enumerate(quantities)}
        known = set()
        for row in [*rows, *echelon(rows).values()]:
            turn = 1 if row[min(row)] > 0 else -1
            signs = frozenset(q if x * turn > 0 else -q for q, x in row.items())
            if signs not in known:
                known.add(signs)
                self._exact(row)
        matrix = [{place[q]: x for q, x in row.items()} for row in rows]
        return _Subspace(quantities, Space(matrix, len(quantities)))

    def _exact(self, row: Vector) -> None:
        self._xnor([(q, Sign.UP if x > 0 else Sign.DOWN) for q, x in row.items()])

    def _signed(
        self, depends: Signs, key: tuple[str, int], result: int = 0, added: Sequence[int] = ()
    ) -> None:
        """``result`` (or zero) is the sum of signed species, ``added``, and the drive ``key``."""
        terms = [(self.species[j], sign) for j, sign in depends.items()]
        terms += [(q, Sign.UP) for q in (*added, self._sources.get(key)) if q]
        self._xnor([*terms, (result, Sign.DOWN)] if result else terms)

    def _xnor(self, terms: Sequence[tuple[int, Sign]]) -> None:
        """The terms sum to zero: if one is surely not zero, there are terms of both signs."""
        plus: list[int] = []
        minus: list[int] = []
        sure = []
        for q, sign in terms:
            if sign is Sign.AMBIGUOUS:
                plus += (q, q + 1)
                minus += (q, q + 1)
                continue
            pair = (q, q + 1) if LEANING[sign] > 0 else (q + 1, q)
            plus.append(pair[0])
            minus.append(pair[1])
            if sign in self._definite:
                sure.append(pair)
        add = self._solver.add_clause
        if len(sure) <= _SHORT_ROW:
            for positive, negative in sure:
                add([-positive] + [other for other in minus if other != negative])
                add([-negative] + [other for other in plus if other != positive])
        else:
            active = self.condition([plus, minus])
            for positive, negative in sure:
                add([-positive, active])
                add([-negative, active])


def _shift_key(direction: Vector) -> tuple[str, object]:
    return "shift", tuple(sorted(direction.items()))


def _drives(source: Input) -> list[tuple[tuple[str, object], Sign]]:
    """What an input acts on. No two of its shifts have one direction."""
    drives = [(_shift_key(shift.direction), shift.sign) for shift in source.shifts]
    drives += [(("rate", k), sign) for k, sign in source.rates.items()]
    drives += [(("output", o), sign) for o, sign in source.outputs.items()]
    return drives + [(("constraint", c), sign) for c, sign in source.constraints.items()]
