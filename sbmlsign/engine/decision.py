"""What the stages of deciding share: the cells so far, the solver, the samples and the budget."""

from contextlib import AbstractContextManager
from functools import cached_property

import numpy as np

from sbmlsign.engine.blocks import Blocks
from sbmlsign.engine.budget import Budget
from sbmlsign.engine.cells import AMBIGUOUS, ZERO, Codes, Flags
from sbmlsign.engine.search import Search
from sbmlsign.engine.survey import Survey
from sbmlsign.engine.zeros import find_zeros
from sbmlsign.linear.system import System
from sbmlsign.problem import Problem

#: Solver work allowed for one input, and for a whole problem, in conflicts of the SAT solver.
WORK_PER_INPUT = 200_000
WORK_PER_PROBLEM = 500_000


class Decision:
    """A problem on its way to a table.

    ``codes`` holds the cells by input and output. At first each is zero or ``?``, and the stages
    sharpen those that are ``wanted``.
    """

    def __init__(self, problem: Problem, deadline: float | None, wanted: Flags) -> None:
        self.problem = problem
        self._budget = Budget(WORK_PER_PROBLEM, deadline)
        self._system = System(problem)
        self.zeros = find_zeros(self._system)
        self.wanted = wanted & self.zeros.moves
        self.codes: Codes = np.where(self.zeros.moves, np.int8(AMBIGUOUS), np.int8(ZERO))

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(self._system)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.blocks, self.problem.inputs, self.wanted)

    @cached_property
    def search(self) -> Search:
        """The search over the open class, in which weak entries are strict."""
        return Search(self.problem)

    def share(self) -> AbstractContextManager[Budget]:
        """The budget for one stage's work on one input."""
        return self._budget.share(WORK_PER_INPUT)

    def assumed(self, search: Search, i: int) -> list[int]:
        """Assumptions: input ``i`` rises."""
        # Holding what cannot respond keeps the kernel of a singular Jacobian out of the patterns.
        quantities = search.species + search.rates
        held = search.zero(quantities[q] for q in np.flatnonzero(self.zeros.still[i]).tolist())
        return search.raised(self.problem.inputs[i]) + held

    def sample(self, first: int) -> None:
        """Let the samples of the inputs from ``first`` on catch up with the solver's work."""
        if not self._budget.overdue():
            self.survey.keep_up(self.search.checking, first)
