"""From a study to its table: the kinds of proof, in turn, each on the cells still open."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from sbmlsign.engine.decide import decide, defying_constraints
from sbmlsign.findings import Finding, listing
from sbmlsign.signs import Sign
from sbmlsign.study import Study
from sbmlsign.table import SignTable
from sbmlsign.vetting import with_stable_witness

#: A stage gets the table so far, and a reading of ``time.monotonic`` by which to stop.
Stage = Callable[[Study, SignTable, float | None], SignTable]


def decided(study: Study, deadline: float | None) -> SignTable:
    """The table of a study, with its cells."""
    table = study.table
    for stage in STAGES if study.problems else ():
        table = stage(study, table, deadline)
    return table


def _by_signs(study: Study, table: SignTable, deadline: float | None) -> SignTable:
    """What the signs of the partial derivatives decide."""
    parts = [decide(problem, deadline) for problem in study.problems]
    return replace(table, cells=tuple(sum(map(tuple, r), ()) for r in zip(*parts, strict=True)))


def _warn_of_constraints(study: Study, table: SignTable, deadline: float | None) -> SignTable:
    if defying := defying_constraints(study.problems[0], deadline):
        message = f"the constraints cannot hold, and are left out, under {listing(defying)}"
        return table.noting(Finding("constraint-fails", ", ".join(defying), message, "warning"))
    return table


def _warn_of_undecided(study: Study, table: SignTable, deadline: float | None) -> SignTable:
    left = sum([cell.sign for cell in row].count(Sign.UNDECIDED) for row in table.cells)
    if deadline is not None and time.monotonic() > deadline:
        message = f"the time limit was reached; {left} cells are undecided, and a ? may hide a sign"
        return table.noting(Finding("time-limit", table.model, message, "warning"))
    if left:
        message = (
            f"the solver's budget ran out on {left} cells; --perturb spends it on fewer inputs"
        )
        return table.noting(Finding("budget", table.model, message, "warning"))
    return table


STAGES: Sequence[Stage] = (_by_signs, with_stable_witness, _warn_of_constraints, _warn_of_undecided)
