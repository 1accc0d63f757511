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
_COUNT, _WIDEST = 96, 5.0
#: The relative error of a term, with a wide margin.
_ROUNDING = 1e-10


class Samples:
    """By input and column: the signs seen of the response, and of Cramer's numerator.

    ``singular`` has the species of the blocks whose determinant was seen with both signs.
    ``fluxes`` is one positive steady flux vector, or None if none was found.
    """

    def __init__(self, problem: LogProblem, graph: Graph) -> None:
        self._problem, self._graph = problem, graph
        self._random = np.random.default_rng(SEED)
        size = len(problem.species)
        count = int(np.clip(400_000 // (size * (size + len(problem.inputs)) + 1), 12, _COUNT))
        self._spreads = np.linspace(0.2, _WIDEST, count)
        shape = len(problem.inputs), len(problem.outputs)
        self.up, self.down, self.plus, self.minus = np.zeros((4, *shape), bool)
        self.singular = 0
        with np.errstate(all="ignore"):
            fluxes, steady = self._fluxes()
            self.fluxes = fluxes[steady][0].tolist() if steady.any() else None
            self._spreads = self._spreads[steady]
            if steady.any():
                self._survey(fluxes[steady])

    def _draw(self, sign: Sign = Sign.UP) -> Floats:
        sizes = np.exp(self._random.uniform(-1, 1, len(self._spreads)) * self._spreads)
        return sizes * (LEANING.get(sign) or self._random.choice((-1, 1), len(sizes)))

    def _fluxes(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The steady fluxes nearest, in relative entropy, to random ones: by Newton on the dual."""
        problem = self._problem
        gamma = np.zeros((len(problem.species), len(problem.fluxes)))
        for k, flux in enumerate(problem.fluxes):
            gamma[list(flux.stoichiometry), k] = list(flux.stoichiometry.values())
        gamma = np.delete(gamma, list(problem.conserved), axis=0)
        shape = len(self._spreads), gamma.shape[1]
        fluxes = np.exp(self._random.uniform(-1, 1, shape) * self._spreads[:, None])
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
        amounts = [self._draw() for _ in range(size)]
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
        self.up, self.down = (signs > 0).any(axis=0), (signs < 0).any(axis=0)
        signs = signs * self._orientation(matrices[usable])
        self.plus, self.minus = (signs > 0).any(axis=0), (signs < 0).any(axis=0)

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
            if negative.any():
                self.singular |= 0 if negative.all() else block
                after = [bool(graph.downstream(i) & block) for i in range(len(problem.inputs))]
                before = [bool(graph.upstream(form) & block) for form in problem.outputs.values()]
                turns = turns * (1 - 2 * (negative[:, None, None] & np.outer(after, before)))
        return turns
