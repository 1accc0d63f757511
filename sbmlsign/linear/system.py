"""A problem's linearisation as one square system, solved exactly at chosen magnitudes.

Each conservation law takes the place of one species' balance, which the others imply. The laws are
first reduced so that each is positive on its own species and zero on the other replaced ones; the
other rows are those of -J. By the Schur complement the determinant is then a positive multiple of
that of minus the reduced Jacobian, and so positive at a stable steady state.
"""

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq_mat, nmod_mat

from sbmlsign.linear.vectors import combination, echelon, transpose
from sbmlsign.problem import Input, Problem
from sbmlsign.signs import WEAK, Sign

#: A non-zero polynomial of degree d vanishes at a random point with probability at most d / PRIME.
PRIME = 2**61 - 1
SEED = 2014

Magnitude = Callable[[Sign], int]


class Solution(NamedTuple):
    """FLINT matrices. The responses have one column an input."""

    matrix: Any
    species: Any
    rates: Any
    outputs: Any


class System:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        size = self.size = len(problem.species)
        laws = [law.coefficients for law in problem.conservation_laws]
        reduced = _reduce(laws, size)
        #: By replaced species, the law that stands in its row.
        self.replaced = {p: {j: x for j, x in r.items() if j < size} for p, r in reduced.items()}
        #: By law, what a unit of its total adds to the right-hand side.
        self.totals: list[dict[int, int]] = [{} for _ in laws]
        for pivot, row in reduced.items():
            for key, value in row.items():
                if key >= size:
                    self.totals[key - size][pivot] = value
        #: The columns of Γ, without the replaced rows.
        self.balances = [
            {i: x for i, x in rate.stoichiometry.items() if i not in reduced}
            for rate in problem.rates
        ]

    def shifted(self, direction: Any) -> dict[int, int]:
        """The right-hand side for a change of the totals."""
        return combination((weight, self.totals[law]) for law, weight in direction.items())

    def generic(self, inputs: Sequence[Input], weak_as_zero: bool = False) -> Solution | None:
        """The responses at a random point of the prime field; None if it is singular."""
        return self.solve(inputs, _random_magnitude(weak_as_zero), _modular)

    def solve(
        self, inputs: Sequence[Input], magnitude: Magnitude, zeros: Callable[..., Any] = fmpq_mat
    ) -> Solution | None:
        """The responses when every signed entry is drawn from ``magnitude``."""
        problem, size, count = self.problem, self.size, len(inputs)
        rates, outputs = problem.rates, problem.outputs
        build = partial(_matrix, zeros)
        partials = [{j: magnitude(s) for j, s in rate.depends.items()} for rate in rates]
        matrix = build(self._rows(partials), size)
        drives = [{k: magnitude(s) for k, s in each.rates.items()} for each in inputs]
        sides = [
            combination(
                [(value, self.balances[k]) for k, value in drive.items()]
                + [(magnitude(shift.sign), self.shifted(shift.direction)) for shift in each.shifts]
            )
            for each, drive in zip(inputs, drives, strict=True)
        ]
        try:
            species = matrix.solve(build(sides, size).transpose())
        except ZeroDivisionError:
            return None
        flux = build(partials, size) * species + build(drives, len(rates)).transpose()
        weights = [
            each.species or {j: magnitude(s) for j, s in each.depends.items()} for each in outputs
        ]
        direct = [{o: magnitude(s) for o, s in each.outputs.items()} for each in inputs]
        values = build(weights, size) * species + build(direct, len(outputs)).transpose()
        if count and any(each.rates for each in outputs):
            values += build([each.rates for each in outputs], len(rates)) * flux
        return Solution(matrix, species, flux, values)

    def kernel(self) -> list[int]:
        """The species that can move with no input, whatever the magnitudes. Usually none."""
        magnitude = _random_magnitude(False)
        partials = [{j: magnitude(s) for j, s in r.depends.items()} for r in self.problem.rates]
        matrix = _matrix(_modular, self._rows(partials), self.size)
        if not self.size or matrix.det() != 0:
            return []
        basis, _ = matrix.nullspace()
        return [i for i, row in enumerate(basis.tolist()) if any(row)]

    def _rows(self, partials: Sequence[dict[int, int]]) -> list[dict[int, int]]:
        return [
            self.replaced.get(i) or combination((-x, partials[k]) for k, x in balance.items())
            for i, balance in enumerate(transpose(self.balances, self.size))
        ]


def _reduce(laws: Sequence[Any], size: int) -> dict[int, dict[int, int]]:
    """Row-reduce [W, I], by pivot species. Moieties with a species of their own are so already."""
    users = transpose(laws, size)
    own = [next((j for j, x in law.items() if x > 0 and len(users[j]) == 1), -1) for law in laws]
    rows = [{**law, size + index: 1} for index, law in enumerate(laws)]
    return echelon(rows) if -1 in own else dict(zip(own, rows, strict=True))


def _random_magnitude(weak_as_zero: bool) -> Magnitude:
    draw = random.Random(SEED).getrandbits
    return lambda sign: 0 if weak_as_zero and sign in WEAK else draw(61)


def _modular(rows: int, columns: int) -> Any:
    return nmod_mat(rows, columns, PRIME)


def _matrix(zeros: Callable[..., Any], rows: Sequence[Any], width: int) -> Any:
    matrix = zeros(len(rows), width)
    for i, row in enumerate(rows):
        for j, value in row.items():
            matrix[i, j] = value
    return matrix
