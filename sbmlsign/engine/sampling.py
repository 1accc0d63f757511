"""Responses at random magnitudes, which show most ``?`` cells without a SAT query.

Samples never prove a sign: they only say which proofs are not worth trying. A response counts as
seen when it is far above a bound on its own rounding error.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sbmlsign.linear.system import SEED, System
from sbmlsign.problem import Input, Signs, Vector
from sbmlsign.signs import LEANING

Floats = NDArray[np.float64]
_MARGIN = 100
_EPSILON = 1e-14


class Samples(NamedTuple):
    """By sample, input and output: the sign of the response, and whether that sign is clear.

    A sample is ``usable`` unless its matrix is too ill-conditioned for any sign to be clear.
    """

    signs: NDArray[np.int8]
    clear: NDArray[np.bool_]
    usable: NDArray[np.bool_]
    matrices: Floats


class _Signed:
    """A sparse matrix known by its signs."""

    def __init__(self, rows: Sequence[Signs], width: int) -> None:
        self.shape = (len(rows), width)
        self.rows = [i for i, row in enumerate(rows) for _ in row]
        self.columns = [j for row in rows for j in row]
        self.signs = np.array([LEANING.get(sign, 0) for row in rows for sign in row.values()])

    def draw(self, random: np.random.Generator, spreads: Floats) -> Floats:
        matrices = np.zeros((len(spreads), *self.shape))
        if self.rows:
            shape = (len(spreads), len(self.signs))
            values = np.exp(random.uniform(-1, 1, shape) * spreads[:, None])
            signs = self.signs
            if not signs.all():
                signs = np.where(signs == 0, random.choice((-1, 1), shape), signs)
            matrices[:, self.rows, self.columns] = values * signs
        return matrices


def _dense(rows: Iterable[tuple[int, Vector]], height: int, width: int) -> Floats:
    matrix = np.zeros((height, width))
    for i, row in rows:
        for j, value in row.items():
            matrix[i, j] = value
    return matrix


class Sampler:
    def __init__(self, system: System, inputs: Sequence[Input]) -> None:
        problem, size = system.problem, system.size
        rates, outputs = problem.rates, problem.outputs
        self._random = np.random.default_rng(SEED)
        self._balances = _dense(enumerate(system.balances), len(rates), size).T
        # Rates are in units that make their largest stoichiometry one, which conditions better.
        self._units = 1 / np.abs(self._balances).max(axis=0, initial=1)[:, None]
        self._laws = _dense(system.replaced.items(), size, size)
        self._partials = _Signed([rate.depends for rate in rates], size)
        self._drives = _Signed([each.rates for each in inputs], len(rates))
        shifts = [system.shifted(shift.direction) for each in inputs for shift in each.shifts]
        self._directions = _dense(enumerate(shifts), len(shifts), size).T
        place = iter(range(len(shifts)))
        sizes = [{next(place): shift.sign for shift in each.shifts} for each in inputs]
        self._shifts = _Signed(sizes, len(shifts))
        self._weights = _dense(enumerate(each.species for each in outputs), len(outputs), size)
        self._depends = _Signed([each.depends for each in outputs], size)
        self._direct = _Signed([each.outputs for each in inputs], len(outputs))
        self._fluxes = None
        if any(each.rates for each in outputs):
            self._fluxes = _dense(enumerate(o.rates for o in outputs), len(outputs), len(rates))

    def draw(self, spreads: Floats, chosen: Any) -> Samples | None:
        """One sample for each spread of log-magnitudes, for the inputs ``chosen``."""

        def per_input(matrix: _Signed) -> Floats:
            return matrix.draw(self._random, spreads)[:, chosen].swapaxes(1, 2)

        partials = self._partials.draw(self._random, spreads) * self._units
        drives, shifts = per_input(self._drives) * self._units, per_input(self._shifts)
        direct = per_input(self._direct)
        weights = self._weights + self._depends.draw(self._random, spreads)
        with np.errstate(all="ignore"):
            matrices = self._laws - self._balances @ partials
            sides = self._balances @ drives + self._directions @ shifts
            try:
                inverse = np.linalg.inv(matrices)
            except np.linalg.LinAlgError:
                return None
            species = inverse @ sides
            species += inverse @ (sides - matrices @ species)
            size = np.abs(species)
            gross = np.abs(partials) @ size + np.abs(drives)
            rounding = np.abs(self._balances) @ gross + np.abs(self._laws) @ size + np.abs(sides)
            error = np.abs(inverse) @ (np.abs(sides - matrices @ species) + _EPSILON * rounding)
            slack = np.abs(np.eye(matrices.shape[1]) - inverse @ matrices)
            error += slack @ error + _EPSILON * size
            values, doubt = weights @ species + direct, np.abs(weights) @ error
            if self._fluxes is not None:
                values += self._fluxes @ (partials @ species + drives)
                doubt += np.abs(self._fluxes) @ (np.abs(partials) @ error + _EPSILON * gross)
            usable = slack.sum(axis=2).max(axis=1, initial=0) < 0.1
            clear = (np.abs(values) > _MARGIN * doubt) & usable[:, None, None]
            signs = (values > 0).astype(np.int8) - (values < 0)
        return Samples(signs.swapaxes(1, 2), clear.swapaxes(1, 2), usable, matrices)
