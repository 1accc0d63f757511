"""The sieve on studies, beside the exact engine."""

from dataclasses import replace

import pytest
from signed_systems import random_problem, study_of

from sbmlsign.engine.patterns import exact_patterns
from sbmlsign.errors import NotApplicableError
from sbmlsign.paper.sieve import sieve_patterns
from sbmlsign.table import Item


def as_set(patterns):
    assert patterns.complete
    return {tuple(vector.items()) for vector in patterns.vectors}


@pytest.mark.parametrize("seed", range(40))
def test_the_exact_patterns_are_among_those_of_the_sieve(seed):
    problem = random_problem(seed, paper=True)
    study, _ = study_of(problem)
    rows = ("sparse", "lp", "sparse", "lp", "milp")[seed % 5]
    exact = as_set(exact_patterns(problem, 0, 10**5))
    assert exact and exact <= as_set(sieve_patterns(study, 0, rows, 10**5))


def test_a_list_cut_short_says_so():
    studies = (study_of(random_problem(seed, paper=True))[0] for seed in range(30))
    study = next(each for each in studies if len(sieve_patterns(each, 0).vectors) > 3)
    short = sieve_patterns(study, 0, limit=2)
    assert (len(short.vectors), short.complete) == (2, False)


def test_what_is_outside_the_paper_is_refused():
    study, _ = study_of(random_problem(0, paper=True))
    with pytest.raises(NotApplicableError, match="R1 has a modifier.*exact engine"):
        sieve_patterns(replace(study, violations=("R1 has a modifier",)), 0)
    table = replace(study.table, inputs=(Item("k", "parameter"),))
    with pytest.raises(NotApplicableError, match="perturbs totals.*exact engine"):
        sieve_patterns(replace(study, table=table), 0)
