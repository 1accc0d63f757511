"""Decide open cells by their kinetic orders: zeros, signs at all steady states, then at stable."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from sbmlsign.linear.graph import members
from sbmlsign.linear.space import UnsettledError
from sbmlsign.orders import points
from sbmlsign.orders.graph import Graph
from sbmlsign.orders.problem import LogProblem
from sbmlsign.orders.questions import Questions
from sbmlsign.orders.samples import Samples
from sbmlsign.orders.solver import Work
from sbmlsign.signs import Sign, covering
from sbmlsign.table import Cell

#: Z3's steps for one model, and for one question.
WORK, WORK_PER_QUESTION = 1_500_000, 150_000
#: A cell: the position of its input in the problem, and its column.
Place = tuple[int, int]


class Decided(NamedTuple):
    """The ``cells`` proved, those that hold for changes of ``any_size``, and whether no two
    positive steady states share their totals."""

    cells: dict[Place, Cell]
    any_size: set[Place]
    unique: bool


def decide(
    problem: LogProblem,
    wanted: Collection[Place],
    stability: bool,
    ask_unique: bool,
    deadline: float | None = None,
) -> Decided:
    """What the orders prove of the ``wanted`` cells. Whatever runs out of work stays open."""
    decision = _Decision(problem, Work(WORK, WORK_PER_QUESTION, deadline))
    if decision.zeros is None or decision.samples.fluxes is None:
        return Decided({}, set(), False)
    groups: dict[int, dict[int, list[int]]] = {}
    for i, o in sorted(wanted):
        if o in decision.zeros.outputs[i]:
            decision.cells[i, o] = Cell(Sign.ZERO, "always")
        if decision.hopeful(i, o, stability):
            groups.setdefault(decision.upstream[o], {}).setdefault(i, []).append(o)
    # Small parts first: they are cheap, and so get their answers whatever the large ones cost.
    for inside in sorted(groups, key=lambda mask: (mask.bit_count(), mask)):
        if not decision.work.spent():
            decision.within(inside, groups[inside], stability)
    everything = (1 << len(problem.species)) - 1
    return Decided(decision.cells, decision.any_size, ask_unique and decision.injective(everything))


class _Decision:
    def __init__(self, problem: LogProblem, work: Work) -> None:
        self._problem, self.work, self._graph = problem, work, Graph(problem)
        self._basis = points.kernel(problem)
        self.zeros = points.find_zeros(problem, self._basis)
        self.upstream = {o: self._graph.upstream(form) for o, form in problem.outputs.items()}
        self._place = {o: n for n, o in enumerate(problem.outputs)}
        self._injective: dict[int, bool] = {}
        self.cells: dict[Place, Cell] = {}
        self.any_size: set[Place] = set()

    @cached_property
    def samples(self) -> Samples:
        return Samples(self._problem, self._graph)

    def hopeful(self, i: int, o: int, stability: bool) -> bool:
        """Whether the samples leave anything to ask about a cell."""
        if (i, o) in self.cells:
            return not self.upstream[o] & self.samples.singular
        samples, n = self.samples, self._place[o]
        one_numerator = stability and not (samples.plus[i, n] and samples.minus[i, n])
        return one_numerator or not (samples.up[i, n] and samples.down[i, n])

    def injective(self, inside: int, questions: Questions | None = None) -> bool:
        """Whether these species have one steady state at most, for changes of any size."""
        if inside not in self._injective:
            self._injective[inside] = False
            if not inside & self.samples.singular and not self.work.spent():
                questions = questions or Questions(self._problem, inside, (), (), self.work)
                with suppress(UnsettledError):
                    self._injective[inside] = questions.finite and questions.injective()
        return self._injective[inside]

    def within(self, inside: int, cells: Mapping[int, list[int]], stability: bool) -> None:
        """Decide some columns of each input, all of which have the species ``inside`` upstream."""
        columns = sorted({o for each in cells.values() for o in each})
        questions = Questions(self._problem, inside, cells, columns, self.work)
        injective = self.injective(inside, questions) and questions.finite
        for i, wanted in cells.items():
            with suppress(UnsettledError):
                self._always(questions, i, wanted, injective)
            left = [o for o in wanted if (i, o) not in self.cells and self._one_numerator(i, o)]
            # Where the determinant has one sign, so has a response whose numerator has.
            if stability and left and not injective:
                with suppress(UnsettledError):
                    self._stable(questions, inside, i, left)

    def _always(self, questions: Questions, i: int, wanted: list[int], injective: bool) -> None:
        assert self.zeros
        guesses = dict(self._guesses(i, wanted))
        conditions = questions.raised(i)
        # Without the zeros that the prime field found, a proof holds for changes of any size.
        for o in questions.signed(conditions, guesses) if injective else ():
            self.cells[i, o] = Cell(covering(guesses.pop(o)), "always")
            self.any_size.add((i, o))
        guesses = {o: sign for o, sign in guesses.items() if sign}
        still = questions.still(sorted(self.zeros.species[i]))
        for o in questions.signed(conditions + still, guesses) if still or not injective else ():
            self.cells[i, o] = Cell(covering(guesses[o]), "always")

    def _guesses(self, i: int, wanted: list[int]) -> Iterator[tuple[int, int]]:
        for o in wanted:
            up, down = (
                bool(seen[i, self._place[o]]) for seen in (self.samples.up, self.samples.down)
            )
            if (i, o) in self.cells:
                yield o, 0
            elif up != down:
                yield o, 1 if up else -1

    def _one_numerator(self, i: int, o: int) -> bool:
        return not (self.samples.plus[i, self._place[o]] and self.samples.minus[i, self._place[o]])

    def _stable(self, questions: Questions, inside: int, i: int, wanted: list[int]) -> None:
        """A numerator that cannot vanish has one sign, since the points are a connected set."""
        between = inside & self._graph.downstream(i)
        still = questions.still(members(inside & ~between))
        left = questions.nonzero(questions.raised(i) + still, wanted)
        left = questions.nonzero(
            [*questions.raised(None), *still, questions.stirred(between)], left
        )
        for o in left if self._exact else ():
            source = len(self._problem.species) + i
            assert self._exact
            if value := points.numerator(self._exact, list(members(between)), source, o):
                self.cells[i, o] = Cell(covering(value), "stable")

    @cached_property
    def _exact(self) -> points.Linearised | None:
        assert self.samples.fluxes is not None
        point = points.rational_point(self._problem, self._basis, self.samples.fluxes)
        return point and points.linearised(self._problem, point, Fraction)
