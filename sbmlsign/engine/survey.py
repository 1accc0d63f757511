"""What samples show of each cell."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sbmlsign.engine.blocks import Blocks
from sbmlsign.engine.cells import Flags
from sbmlsign.engine.sampling import Sampler, Samples
from sbmlsign.linear.graph import members
from sbmlsign.linear.system import SEED
from sbmlsign.problem import Input

#: The widest spread of log-magnitudes, and the shares of it that the first samples take.
_WIDEST, _FIRST = 12.0, np.resize([0.05, 0.3, 0.6, 0.15, 0.45, 0.8], 18)
_MOST_SAMPLES = 32
#: Floating-point operations in a round of samples, and in one unit of the solver's work.
_ROUND, _OPERATIONS_PER_WORK = 3e7, 1e5


class Survey:
    """By input and output: ``up`` and ``down`` are signs seen, and ``guess`` the likely one."""

    def __init__(self, blocks: Blocks, inputs: Sequence[Input], moves: Flags) -> None:
        self._blocks, self._inputs, self._moves = blocks, inputs, moves
        self.guess = np.ones(moves.shape, np.int8)
        self.up, self.down, self._plus, self._minus = np.zeros((4, *moves.shape), bool)
        self._between: tuple[NDArray[np.float32], NDArray[np.float32]] | None = None
        self._sampler = Sampler(blocks.system, inputs)
        self._random = np.random.default_rng(SEED)
        self._widest = _WIDEST
        self._work = 0.0

    def keep_up(self, work: int, first: int) -> None:
        """Sample the inputs from ``first`` on, until that has cost the solver's ``work``.

        So a network that the solver finds easy is hardly sampled, and a hard one is sampled well.
        """
        system = self._blocks.system
        size = system.size + len(system.problem.rates) + self._moves.shape[1]
        while self._work <= work:
            open_cells = self._moves & ~(self.up & self.down & self._plus & self._minus)
            chosen = first + np.flatnonzero(open_cells[first:].any(axis=1))
            if not len(chosen):
                return
            cost = 4 * size * system.size * (system.size + len(chosen)) + 100 * size * len(chosen)
            count = int(min(max(_ROUND // cost, 1), _MOST_SAMPLES))
            shares = self._random.random(count) if self._work else _FIRST[:count]
            if samples := self._sampler.draw(self._widest * shares, chosen):
                self._record(samples, chosen)
                # An ill-conditioned network is clear only at narrow spreads.
                self._widest = min(_WIDEST, self._widest * (0.6 + 0.6 * samples.usable.mean()))
            self._work += max(cost * len(shares), _ROUND / 2) / _OPERATIONS_PER_WORK

    def flips(self, i: int) -> Flags:
        """For one input, where the numerator of Cramer's rule was seen with both signs."""
        return np.logical_and(self._plus[i], self._minus[i])

    def _record(self, samples: Samples, chosen: NDArray[np.intp]) -> None:
        if not self._work:
            self.guess[chosen] = np.where(samples.signs[0] < 0, -1, 1)
        signs = samples.signs * (samples.clear & self._moves[chosen])
        self.up[chosen] |= (signs > 0).any(axis=0)
        self.down[chosen] |= (signs < 0).any(axis=0)
        if (self.up & self.down).any():
            signs = signs * self._orientation(samples, chosen)
            self._plus[chosen] |= (signs > 0).any(axis=0)
            self._minus[chosen] |= (signs < 0).any(axis=0)

    def _orientation(self, samples: Samples, chosen: NDArray[np.intp]) -> NDArray[np.int8]:
        """The sign of the determinant of the blocks between each input and output."""
        blocks = self._blocks
        if self._between is None:
            reached = [blocks.downstream(each) for each in self._inputs]
            reaching = [blocks.upstream(each) for each in blocks.system.problem.outputs]
            after, before = (
                np.array([[bool(mask & b) for b in blocks.all] for mask in masks], np.float32)
                for masks in (reached, reaching)
            )
            self._between = after, before.T
        after, before = self._between
        negative = np.zeros((len(samples.matrices), len(blocks.all)), np.float32)
        for b, block in enumerate(blocks.all):
            inside = list(members(block))
            negative[:, b] = np.linalg.slogdet(samples.matrices[:, inside][:, :, inside])[0] < 0
        some = negative.any(axis=0)
        counts = (after[chosen][:, some] * negative[:, None, some]) @ before[some]
        return (1 - 2 * (counts.astype(np.int16) & 1)).astype(np.int8)
