"""What samples show of each cell, gathered for as long as more of them pay."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sbmlsign.engine.blocks import Blocks
from sbmlsign.engine.sampling import Sampler, Samples
from sbmlsign.engine.search import Budget
from sbmlsign.linear.graph import members
from sbmlsign.problem import Input

Flags = NDArray[np.bool_]
_SPREADS = (2.0, 5.0, 8.0, 11.0)
_MOST_ROUNDS = 40
#: Floating-point operations in one round, and those that one SAT query is worth.
_ROUND, _QUERY = 4e7, 4e6


class Survey:
    """Arrays by input and output.

    ``up`` and ``down`` are signs seen; ``guess`` is the likely sign even where none was clear;
    ``flips`` says that the numerator of Cramer's rule was seen with both signs.
    """

    def __init__(self, blocks: Blocks, inputs: Sequence[Input], moves: Flags, budget: Budget):
        self._blocks, self._inputs = blocks, inputs
        self.guess = np.ones(moves.shape, np.int8)
        self.up, self.down, self._plus, self._minus = np.zeros((4, *moves.shape), bool)
        self._between: tuple[NDArray[np.float32], NDArray[np.float32]] | None = None
        system = blocks.system
        sampler = Sampler(system, inputs)
        size = system.size + len(system.problem.rates) + moves.shape[1]
        chosen = np.flatnonzero(moves.any(axis=1))
        known = 0
        for turn in range(_MOST_ROUNDS):
            if not len(chosen) or budget.late():
                break
            cost = 4 * size * system.size * (system.size + len(chosen)) + 100 * size * len(chosen)
            count = int(min(max(_ROUND // (cost + 1), 1), 64 if turn else 4))
            spreads = np.resize(np.roll(_SPREADS, -turn), count)
            samples = sampler.draw(spreads, chosen)
            if samples is None:
                continue
            self._record(samples, chosen, moves[chosen], first=not turn)
            both = self.up & self.down
            earlier, known = known, int(both.sum() + self.flips.sum())
            if (turn or count > 1) and (known - earlier) * _QUERY <= (cost * count if turn else 0):
                break
            chosen = np.flatnonzero((moves & ~(both & self.flips)).any(axis=1))

    @property
    def flips(self) -> Flags:
        return self._plus & self._minus

    def _record(
        self, samples: Samples, chosen: NDArray[np.intp], moves: Flags, first: bool
    ) -> None:
        if first:
            self.guess[chosen] = np.where(samples.signs[0] < 0, -1, 1)
        signs = samples.signs * (samples.clear & moves)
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
