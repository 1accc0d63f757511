"""The numerators of Cramer's rule, which sign a response at stable steady states.

On the blocks between an input and an output, Cramer's rule gives the response as N / D, and D is
positive at every stable steady state. N is the determinant of the system bordered by the input and
the output, so it vanishes exactly when there is a non-zero solution with the output at zero. If
there is none, N has one sign on the whole connected class of magnitudes.
"""

import random
from collections.abc import Sequence

from flint import fmpq_mat

from sbmlsign.engine.blocks import Blocks
from sbmlsign.engine.budget import Budget
from sbmlsign.engine.search import Search
from sbmlsign.linear.graph import bits, members
from sbmlsign.linear.system import SEED
from sbmlsign.problem import Input
from sbmlsign.signs import LEANING


class Numerators:
    """Asks of the whole network's solver whether numerators can vanish.

    That is the same as asking of the blocks between: those that the input cannot reach are held at
    zero, and any solution extends to the blocks that cannot reach the output.
    """

    def __init__(self, search: Search, blocks: Blocks) -> None:
        self._search, self._blocks = search, blocks
        self._upstream = [blocks.upstream(output) for output in search.problem.outputs]
        self._stirred: dict[int, int] = {}
        self._in_kernel: dict[tuple[int, int], bool] = {}

    def never_zero(self, source: Input, outputs: Sequence[int], budget: Budget) -> list[int]:
        """Those of ``outputs`` whose numerator cannot vanish."""
        search = self._search
        reached = self._blocks.downstream(source)
        held = search.zero(q for j, q in enumerate(search.species) if not reached >> j & 1)
        between = {o: reached & self._upstream[o] for o in outputs}

        # With no input first: these answers serve every input that reaches the same blocks.
        assumed = search.raised(None) + held
        left = [o for o in outputs if (between[o], o) not in self._in_kernel]
        while left and (model := search.find_any(assumed, [*map(self._kernel, left)], budget)):
            moving = bits(j for j, q in enumerate(search.species) if search.value(model, q))
            for o in left:
                if moving & between[o] and not search.value(model, search.outputs[o]):
                    self._in_kernel[between[o], o] = True
            left = [o for o in left if (between[o], o) not in self._in_kernel]
        self._in_kernel |= {(between[o], o): False for o in left}

        assumed = search.raised(source) + held
        left = [o for o in outputs if not self._in_kernel[between[o], o]]
        while left and (model := search.find_any(assumed, [*map(self._zero, left)], budget)):
            left = [o for o in left if search.value(model, search.outputs[o])]
        return left

    def _zero(self, o: int) -> int:
        """A literal: the output does not move."""
        return self._search.rest(self._search.outputs[o])

    def _kernel(self, o: int) -> int:
        """A literal: the output does not move, though a species upstream of it does."""
        if o not in self._stirred:
            search = self._search
            still = search.zero(search.species[j] for j in members(self._upstream[o]))
            self._stirred[o] = search.condition([[self._zero(o)], [-literal for literal in still]])
        return self._stirred[o]


def numerator_signs(
    blocks: Blocks, inputs: Sequence[Input], outputs: Sequence[Sequence[int]]
) -> list[dict[int, int]]:
    """For each input, the signs of the numerators of its ``outputs`` at one rational point."""
    system = blocks.system
    draw = random.Random(SEED).randint
    solution, largest = None, 4
    while solution is None:
        largest *= 2
        solution = system.solve(inputs, lambda s, top=largest: LEANING.get(s, 1) * draw(1, top))  # type: ignore[misc]
    rows = solution.matrix.tolist()
    negative = []
    for block in blocks.all:
        inside = list(members(block))
        if fmpq_mat([[rows[i][j] for j in inside] for i in inside]).det() < 0:
            negative.append(block)
    answers = []
    for column, (source, wanted) in enumerate(zip(inputs, outputs, strict=True)):
        reached = blocks.downstream(source)
        signs = {}
        for o in wanted:
            between = reached & blocks.upstream(system.problem.outputs[o])
            value = solution.outputs[o, column] * (-1) ** sum(bool(b & between) for b in negative)
            signs[o] = (value > 0) - (value < 0)
        answers.append(signs)
    return answers
