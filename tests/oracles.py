"""Slow and plain answers to what the engine decides. They share no code with it."""

from functools import cache
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.optimize import linprog

from sbmlsign import Sign


def stoichiometry(problem):
    matrix = np.zeros((len(problem.species), len(problem.rates)), dtype=int)
    for k, rate in enumerate(problem.rates):
        for j, value in rate.stoichiometry.items():
            matrix[j, k] = value
    return matrix


def laws(problem):
    rows = [
        [law.coefficients.get(j, 0) for j in range(len(problem.species))]
        for law in problem.conservation_laws
    ]
    return np.array(rows, dtype=int).reshape(len(rows), len(problem.species))


def _holds_signs(matrix, signs):
    if not matrix.size:
        return True
    products = matrix * signs
    if ((products > 0).any(axis=1) != (products < 0).any(axis=1)).any():
        return False  # a single row already cannot sum to zero
    bounds = [{1: (1, None), 0: (0, 0), -1: (None, -1)}[sign] for sign in signs]
    zeros = np.zeros(len(matrix))
    return linprog(np.zeros(len(signs)), A_eq=matrix, b_eq=zeros, bounds=bounds).status == 0


def _sums(terms):
    """The signs that a sum of terms with these signs can have."""
    terms = set(terms) - {0}
    return (-1, 0, 1) if len(terms) == 2 else tuple(terms) or (0,)


def brute_force(problem, source):
    """Every sign vector of the species that an input allows. Only strict signs are handled."""
    gamma = stoichiometry(problem)
    shifts = [
        [-s.direction.get(i, 0) for s in source.shifts]
        for i in range(len(problem.conservation_laws))
    ]
    totals = np.hstack(
        [laws(problem), np.reshape(shifts, (len(problem.conservation_laws), len(source.shifts)))]
    )
    balanced = cache(lambda signs: _holds_signs(gamma, signs))
    pushes = [shift.sign.values[0] for shift in source.shifts]
    found = []
    for signs in product((-1, 0, 1), repeat=len(problem.species)):
        options = [
            _sums(
                [s.values[0] * signs[j] for j, s in rate.depends.items()]
                + [source.rates.get(k, Sign.ZERO).values[0]]
            )
            for k, rate in enumerate(problem.rates)
        ]
        if any(map(balanced, product(*options))) and _holds_signs(totals, [*signs, *pushes]):
            found.append(signs)
    return found


def magnitude(sign, rng):
    """A random rational with this sign; a weak one is often zero."""
    return rng.choice(sign.values) * fmpq(rng.randint(1, 40), rng.randint(1, 40)) ** 3


def linearised(problem, rng):
    """At random magnitudes: whether the Jacobian is stable, and each input's exact responses.

    None if the steady state would be degenerate.
    """
    size, count = len(problem.species), len(problem.rates)
    gamma = fmpq_mat(stoichiometry(problem).tolist())
    slopes = fmpq_mat(count, size)
    for k, rate in enumerate(problem.rates):
        for j, sign in rate.depends.items():
            slopes[k, j] = magnitude(sign, rng)
    jacobian = (gamma * slopes).tolist()
    stacked = fmpq_mat(jacobian + laws(problem).tolist())
    if stacked.rank() < size:
        return None
    solver = (stacked.transpose() * stacked).inv() * stacked.transpose()
    values = sorted(
        np.linalg.eigvals([[int(x.p) / int(x.q) for x in row] for row in jacobian]), key=abs
    )
    stable = all(value.real < -1e-9 for value in values[len(problem.conservation_laws) :])
    responses = []
    for source in problem.inputs:
        drive = fmpq_mat([[magnitude(source.rates.get(k, Sign.ZERO), rng)] for k in range(count)])
        change = [[0] for _ in problem.conservation_laws]
        for shift in source.shifts:
            amount = magnitude(shift.sign, rng)
            for i, weight in shift.direction.items():
                change[i][0] += amount * weight
        species = solver * fmpq_mat((-gamma * drive).tolist() + change)
        rates = slopes * species + drive
        responses.append(
            [
                sum(weight * species[j, 0] for j, weight in output.species.items())
                + sum(weight * rates[k, 0] for k, weight in output.rates.items())
                + sum(magnitude(sign, rng) * species[j, 0] for j, sign in output.depends.items())
                + magnitude(source.outputs.get(o, Sign.ZERO), rng)
                for o, output in enumerate(problem.outputs)
            ]
        )
    return stable, [[(value > 0) - (value < 0) for value in row] for row in responses]
