"""The procedure of Sontag (2014), step by step and in the paper's notation.

Γ has a row for each species and a column for each one-way reaction; α has a row for each
reaction, with a 1 for each of its reactants. For A + B ⇄ C, with the total of B held:

>>> gamma = [[-1, 1], [-1, 1], [1, -1]]
>>> alpha = [[1, 1, 0], [0, 0, 1]]
>>> run_procedure(gamma, alpha, linear=[[0, 1, 1]])
[(-1, 1, -1)]
"""

from sbmlsign.paper.lemmas import is_good, sigma, xnor
from sbmlsign.paper.procedure import run_procedure, run_sieve
from sbmlsign.paper.span import combination_signs, lp_signs, milp_signs, realize

__all__ = [
    "combination_signs",
    "is_good",
    "lp_signs",
    "milp_signs",
    "realize",
    "run_procedure",
    "run_sieve",
    "sigma",
    "xnor",
]
