"""Decide every cell of a problem.

Zeros come first, from a random point of a prime field. For any other cell the search must rule out
one sign. The response is then never of that sign; and its numerator, being affine in each
magnitude, cannot touch zero inside the open class without crossing it. So the sign is strict,
unless the response is lost when the weak entries are zero.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from sbmlsign.engine.blocks import Blocks
from sbmlsign.engine.search import Budget, Search
from sbmlsign.engine.stable import Numerators, numerator_signs
from sbmlsign.engine.survey import Flags, Survey
from sbmlsign.errors import NotApplicableError
from sbmlsign.linear.space import UnsettledError
from sbmlsign.linear.system import System
from sbmlsign.problem import Input, Problem, Signs
from sbmlsign.signs import WEAK, Sign, covering
from sbmlsign.table import Cell, Holds

#: Solver work allowed for one input, and for a whole problem, in conflicts of the SAT solver.
WORK_PER_INPUT = 200_000
WORK_PER_PROBLEM = 500_000

_NONE, _BOTH, _OPEN = Cell(Sign.ZERO, "always"), Cell(Sign.AMBIGUOUS), Cell(Sign.UNDECIDED)
_HOLDS: tuple[Holds, ...] = ("always", "stable")
_SIGNED = {
    (value, strict, holds): Cell(covering(value, value if strict else 0), holds)
    for value in (1, -1)
    for strict in (True, False)
    for holds in _HOLDS
}
_OPPOSITE = {
    cell: Cell(-cell.sign, cell.holds) for cell in (_NONE, _BOTH, _OPEN, *_SIGNED.values())
}


def decide(problem: Problem, deadline: float | None = None) -> list[list[Cell]]:
    """The cells, by input and output. ``deadline`` is a reading of ``time.monotonic``."""
    distinct: dict[Any, int] = {}
    inputs: list[Input] = []
    places = []
    for source in problem.inputs:
        key, opposite = _effect(source, 1), _effect(source, -1)
        if key not in distinct and opposite in distinct:
            places.append((distinct[opposite], True))
            continue
        if key not in distinct:
            distinct[key] = len(inputs)
            inputs.append(source)
        places.append((distinct[key], False))
    if not inputs or not problem.outputs:
        return [[] for _ in places]
    rows = _Decision(replace(problem, inputs=tuple(inputs)), deadline).rows()
    return [[_OPPOSITE[cell] for cell in rows[i]] if turned else rows[i] for i, turned in places]


def defying_constraints(problem: Problem, deadline: float | None = None) -> list[str]:
    """The inputs under which the constraints cannot hold. ``decide`` leaves them out for these."""
    if not (problem.constraints and problem.inputs):
        return []
    decision, search = _Decision(problem, deadline), Search(problem, open_class=False)
    found = []
    for i, source in enumerate(problem.inputs):
        with decision.budget.share(WORK_PER_INPUT) as budget, suppress(UnsettledError):
            if search.find(decision.assumed(search, i), budget) is None:
                found.append(source.id)
    return found


def _effect(source: Input, turn: int) -> Any:
    """Inputs that act on the same things with the same signs have the same answers."""

    def key(signs: Signs) -> Any:
        return frozenset((k, sign if turn > 0 else -sign) for k, sign in signs.items())

    shifts = {frozenset(shift.direction.items()): shift.sign for shift in source.shifts}
    return key(source.rates), key(source.outputs), key(source.constraints), key(shifts)  # type: ignore[arg-type]


def _nonzero(matrix: Any) -> Flags:
    """Which entries of a FLINT matrix are not zero, transposed."""
    flags = np.fromiter(map(bool, matrix.entries()), bool, matrix.nrows() * matrix.ncols())
    return flags.reshape(matrix.nrows(), matrix.ncols()).T


class _Decision:
    def __init__(self, problem: Problem, deadline: float | None) -> None:
        self.problem = problem
        self.budget = Budget(WORK_PER_PROBLEM, deadline)
        system = System(problem)
        generic = system.generic(problem.inputs)
        if generic is None:
            raise NotApplicableError("the steady states are not isolated", "degenerate")
        self.moves = _nonzero(generic.outputs)
        self.still = ~np.hstack([_nonzero(generic.species), _nonzero(generic.rates)])
        self.strict, self.weakly_singular = self.moves, False
        if _has_weak_entries(problem):
            weakest = system.generic(problem.inputs, weak_as_zero=True)
            self.weakly_singular = weakest is None
            self.strict = _nonzero(weakest.outputs) if weakest else np.zeros_like(self.moves)
        self.blocks = Blocks(system)
        self.survey = Survey(self.blocks, problem.inputs, self.moves)
        self.search = Search(problem)
        self._outputs = np.array(self.search.outputs)

    def rows(self) -> list[list[Cell]]:
        rows = [self._always(i) for i in range(len(self.problem.inputs))]
        if self.problem.constraints or self.weakly_singular:
            closed = Search(self.problem, open_class=False)
            for i, row in enumerate(rows):
                self._narrow(closed, i, row)
        if self.problem.stability:
            self._stable(rows)
        return rows

    def assumed(self, search: Search, i: int) -> list[int]:
        # Holding what cannot respond keeps the kernel of a singular Jacobian out of the patterns.
        quantities = search.species + search.rates
        held = search.zero(quantities[q] for q in np.flatnonzero(self.still[i]).tolist())
        return search.raised(self.problem.inputs[i]) + held

    def _always(self, i: int) -> list[Cell]:
        search, survey = self.search, self.survey
        up, down, moves = survey.up[i], survey.down[i], self.moves[i]
        assumed, proved = None, False
        with self.budget.share(WORK_PER_INPUT) as budget, suppress(UnsettledError):
            while True:
                self._sample(i)
                doubtful = np.flatnonzero(moves & ~(up & down))
                guesses = np.where(up, 1, np.where(down, -1, survey.guess[i]))[doubtful]
                if not len(doubtful):
                    break
                assumed = assumed or self.assumed(search, i)
                wanted = self._outputs[doubtful] + (guesses > 0)  # the literals of the other sign
                model = search.find_any(assumed, wanted.tolist(), budget)
                if model is None:
                    proved = True
                    break
                truth = np.array(model[: self._outputs.max() + 1]) > 0
                up |= truth[self._outputs - 1]
                down |= truth[self._outputs]
        row = [_BOTH if moving else _NONE for moving in moves.tolist()]
        strict = self.strict[i].tolist()
        for o, value in zip(doubtful.tolist(), guesses.tolist(), strict=True):
            row[o] = _SIGNED[value, strict[o], "always"] if proved else _OPEN
        return row

    def _sample(self, first: int) -> None:
        if not self.budget.overdue():
            self.survey.keep_up(self.search.checking, first)

    def _narrow(self, search: Search, i: int, row: list[Cell]) -> None:
        """Ask again for each of the three signs, with constraints, and with weak entries weak."""
        doubtful = (*WEAK, Sign.AMBIGUOUS) if self.problem.constraints else WEAK
        possible: dict[int, set[int]] = {o: set() for o, c in enumerate(row) if c.sign in doubtful}
        assumed = self.assumed(search, i)
        wanted = {}
        for o in possible:
            quantity = search.outputs[o]
            for value in row[o].sign.values:
                wanted[o, value] = (
                    search.literal(quantity, value) if value else search.rest(quantity)
                )
        try:
            with self.budget.share(WORK_PER_INPUT) as budget:
                while wanted and (model := search.find_any(assumed, [*wanted.values()], budget)):
                    for o, values in possible.items():
                        value = search.value(model, search.outputs[o])
                        if wanted.pop((o, value), None):
                            values.add(value)
        except UnsettledError:
            for o, value in wanted:
                possible[o].add(value)
        for o, values in possible.items():
            # No pattern at all means that the constraints cannot hold under this input.
            if values and covering(*values) is not Sign.AMBIGUOUS:
                row[o] = Cell(covering(*values), "always")

    def _stable(self, rows: Sequence[list[Cell]]) -> None:
        inputs = self.problem.inputs
        numerators = None
        proved = {}
        for i, row in enumerate(rows):
            if _BOTH not in row:
                continue
            self._sample(i)
            hopeful = [o for o in np.flatnonzero(~self.survey.flips(i)).tolist() if row[o] is _BOTH]
            if not hopeful:
                continue
            numerators = numerators or Numerators(self.search, self.blocks)
            try:
                with self.budget.share(WORK_PER_INPUT) as budget:
                    if outputs := numerators.never_zero(inputs[i], hopeful, budget):
                        proved[i] = outputs
            except UnsettledError:
                for o in hopeful:
                    row[o] = _OPEN
        if proved:
            signs = numerator_signs(self.blocks, [inputs[i] for i in proved], [*proved.values()])
            for i, values in zip(proved, signs, strict=True):
                for o, value in values.items():
                    rows[i][o] = _SIGNED[value, bool(self.strict[i, o]), "stable"]


def _has_weak_entries(problem: Problem) -> bool:
    entries = [each.depends for each in problem.rates] + [each.depends for each in problem.outputs]
    entries += [signs for each in problem.inputs for signs in (each.rates, each.outputs)]
    shifts = [shift.sign for each in problem.inputs for shift in each.shifts]
    return any(
        not set(WEAK).isdisjoint(signs) for signs in [shifts, *(e.values() for e in entries)]
    )
