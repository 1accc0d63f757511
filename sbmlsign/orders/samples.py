"""The system at random points, which shows most cells that no proof can decide.

Samples never prove a sign: they only say which proofs are not worth trying.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sbmlsign.linear.graph import members
from sbmlsign.linear.system import SEED
from sbmlsign.orders.graph import Graph
from sbmlsign.orders.points import Point, Row, linearised, node_weights
from sbmlsign.orders.problem import LogProblem
from sbmlsign.signs import LEANING, Sign

Floats = NDArray[np.float64]
#: The flux vectors of a round, and how many of them are mild.
_COUNT, _MILD = 48, 3
#: The least and the most by which the samples of a round spread, in natural logarithms.
_SPREADS = (4.0, 9.0)
#: The relative error of a term, with a wide margin.
_ROUNDING = 1e-10


class Samples:
    """By input and column: the signs seen of the response, and of Cramer's numerator.

    ``fluxes`` is one positive steady flux vector, or None if none was found.
    """

    def __init__(self, problem: LogProblem, graph: Graph) -> None:
        self._problem, self._graph = problem, graph
        self._random = np.random.default_rng(SEED)
        size = len(problem.species)
        self._count = min(max(200_000 // (size * problem.roots + 1), 2 * _MILD), _COUNT)
        shape = len(problem.inputs), len(problem.outputs)
        self.up, self.down, self.plus, self.minus = np.zeros((4, *shape), bool)
        self._positive = self._negative = 0
        self.fluxes: list[float] | None = None
        self.add_round()

    @property
    def singular(self) -> int:
        """The species of the blocks whose determinant was seen with both signs."""
        return self._positive & self._negative

    @np.errstate(all="ignore")
    def add_round(self) -> None:
        """Draw further points. A few are mild, since rounding may spoil all the wide ones."""
        self._spreads = np.linspace(*_SPREADS, self._count)
        self._spreads[:_MILD] = np.linspace(0.2, _SPREADS[0], _MILD)
        fluxes, steady = self._fluxes()
        if steady.any():
            self.fluxes = self.fluxes or fluxes[steady][0].tolist()
            # Fluxes are the dear part of a point, so each serves two.
            self._spreads = self._spreads[steady].repeat(2)
            self._survey(fluxes[steady].repeat(2, axis=0))

    def _magnitudes(self, *shape: int) -> Floats:
        """Mostly near the ends of each sample's range: a rare sign is found in a corner."""
        return np.exp(
            np.cbrt(self._random.uniform(-1, 1, (*shape, len(self._spreads)))) * self._spreads
        )

    def _draw(self, sign: Sign = Sign.UP) -> Floats:
        sizes = self._magnitudes()
        return sizes * (LEANING.get(sign) or self._random.choice((-1, 1), len(sizes)))

    def _fluxes(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The steady fluxes nearest, in relative entropy, to random ones: by Newton on the dual."""
        problem = self._problem
        gamma = np.zeros((len(problem.species), len(problem.fluxes)))
        for k, flux in enumerate(problem.fluxes):
            gamma[list(flux.stoichiometry), k] = list(flux.stoichiometry.values())
        gamma = np.delete(gamma, list(problem.conserved), axis=0)
        fluxes = self._magnitudes(gamma.shape[1]).T.copy()
        steady = np.zeros(len(fluxes), bool)
        for _ in range(25):
            net = fluxes @ gamma.T
            steady[:] = (np.abs(net) <= 1e-13 * (fluxes @ np.abs(gamma.T))).all(axis=1)
            if steady.mean() > 0.85:
                break
            try:
                duals = np.linalg.solve((gamma * fluxes[:, None]) @ gamma.T, net[:, :, None])
            except np.linalg.LinAlgError:
                break
            step = duals[:, :, 0] @ gamma
            step *= np.minimum(1, 3 / np.abs(step).max(axis=1, keepdims=True))
            fluxes *= np.exp(-step)
        return fluxes, steady & (fluxes > 1e-9 * fluxes.max(axis=1, keepdims=True, initial=0)).all(
            axis=1
        )

    def _survey(self, fluxes: Floats) -> None:
        problem, size = self._problem, len(self._problem.species)
        amounts = self._magnitudes(size)
        point = Point(fluxes.T.copy(), node_weights(problem, self._draw), amounts)  # type: ignore[arg-type]
        system = linearised(problem, point, float)
        equations, outputs = (
            self._dense(r) for r in (system.equations, [*system.outputs.values()])
        )
        turnover = np.zeros(equations.shape[:2])
        for k, flux in enumerate(problem.fluxes):
            turnover[:, [j for j in flux.stoichiometry if j not in problem.conserved]] += fluxes[
                :, [k]
            ]
        gross = np.abs(equations) + (equations != 0) * turnover[:, :, None]
        matrices, sides = equations[:, :, :size], -equations[:, :, size:]
        try:
            inverse = np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            return
        moves = inverse @ sides
        doubt = _ROUNDING * (gross[:, :, :size] @ np.abs(moves) + gross[:, :, size:])
        errors = np.abs(inverse) @ (doubt + 100 * np.abs(sides - matrices @ moves))
        errors += _ROUNDING * np.abs(moves).max(axis=1, keepdims=True, initial=0) / 100
        values = outputs[:, :, :size] @ moves + outputs[:, :, size:]
        bounds = np.abs(outputs[:, :, :size]) @ errors + _ROUNDING * (outputs[:, :, size:] != 0)
        # A determinant's sign is clear only if the matrix is far from singular.
        usable = (np.abs(inverse) @ gross[:, :, :size]).sum(axis=2).max(axis=1) < 0.01 / _ROUNDING
        signs = ((values > bounds).astype(np.int8) - (values < -bounds))[usable].swapaxes(1, 2)
        self.up |= (signs > 0).any(axis=0)
        self.down |= (signs < 0).any(axis=0)
        signs = signs * self._orientation(matrices[usable])
        self.plus |= (signs > 0).any(axis=0)
        self.minus |= (signs < 0).any(axis=0)

    def _dense(self, rows: Sequence[Row]) -> Floats:
        matrices = np.zeros((len(rows), self._problem.roots, len(self._spreads)))
        for i, row in enumerate(rows):
            for variable, value in row.items():
                matrices[i, variable] = value
        return matrices.transpose(2, 0, 1).copy()

    def _orientation(self, matrices: Floats) -> Any:
        """The sign of the determinant of the blocks between each input and output."""
        graph, problem = self._graph, self._problem
        turns: Any = 1
        for block in graph.blocks:
            inside = list(members(block))
            negative = np.linalg.slogdet(matrices[:, inside][:, :, inside])[0] < 0
            self._positive |= 0 if negative.all() else block
            if negative.any():
                self._negative |= block
                after = [bool(graph.downstream(i) & block) for i in range(len(problem.inputs))]
                before = [bool(graph.upstream(form) & block) for form in problem.outputs.values()]
                turns = turns * (1 - 2 * (negative[:, None, None] & np.outer(after, before)))
        return turns
