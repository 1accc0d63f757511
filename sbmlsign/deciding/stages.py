"""The order of the stages."""

import time
from collections.abc import Callable, Sequence

from sbmlsign.deciding.by_orders import by_orders
from sbmlsign.deciding.by_signs import by_signs
from sbmlsign.deciding.rereading import by_second_reading
from sbmlsign.deciding.robustness import with_robustness
from sbmlsign.engine.decide import defying_constraints
from sbmlsign.findings import Finding, listing
from sbmlsign.signs import Sign
from sbmlsign.study import Study
from sbmlsign.vetting import with_stable_witness

#: A stage gets the study with its table so far, and a reading of ``time.monotonic`` to stop by.
Stage = Callable[[Study, float | None], Study]


def decided(study: Study, deadline: float | None) -> Study:
    """The study, with the cells of its table."""
    for stage in STAGES if study.problems else ():
        study = stage(study, deadline)
    return study


def _warn_of_constraints(study: Study, deadline: float | None) -> Study:
    if defying := defying_constraints(study.problems[0], deadline):
        message = f"the constraints cannot hold, and are left out, under {listing(defying)}"
        return study.noting(Finding("constraint-fails", ", ".join(defying), message, "warning"))
    return study


def _warn_of_undecided(study: Study, deadline: float | None) -> Study:
    table = study.table
    left = sum([cell.sign for cell in row].count(Sign.UNDECIDED) for row in table.cells)
    if deadline is not None and time.monotonic() > deadline:
        message = f"the time limit was reached; {left} cells are undecided, and a ? may hide a sign"
        return study.noting(Finding("time-limit", table.model, message, "warning"))
    if left:
        message = (
            f"the solver's budget ran out on {left} cells; --perturb spends it on fewer inputs"
        )
        return study.noting(Finding("budget", table.model, message, "warning"))
    return study


STAGES: Sequence[Stage] = (
    by_signs,
    by_second_reading,
    by_orders,
    with_robustness,
    with_stable_witness,
    _warn_of_constraints,
    _warn_of_undecided,
)
