"""Whether a reduced network is one that the whole can settle to.

The reduction finds what must be so *if* the network settles, and takes its limits one by one. These
checks refuse a result that is plainly not reached, or that depends on the order of the limits.
"""

from sbmlsign.algebra.expr import ZERO
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.errors import NotApplicableError, no_steady_state
from sbmlsign.findings import listing
from sbmlsign.signs import STRICT, Sign
from sbmlsign.structure.cone import can_drain
from sbmlsign.structure.remainder import Remainder


def audit(remainder: Remainder) -> None:
    _require_dead_at_rest(remainder)
    if not remainder.kept:
        gone = [*remainder.dying, *remainder.course.never_made]
        parts = [f"{listing(gone)} end at zero"] * bool(gone)
        parts += [f"no rate depends on {listing(remainder.alive)}"] * bool(remainder.alive)
        raise no_steady_state(
            f"no species has a positive steady state: {'; '.join(parts)}. "
            "Add a source, or a way back, for what is used up"
        )
    _require_dying_to_fall(remainder)
    _require_joint_limits(remainder)


def _require_dead_at_rest(remainder: Remainder) -> None:
    for column in remainder.columns:
        if names := [name for name in column.stoichiometry if name in remainder.dying]:
            raise no_steady_state(
                f"{listing(names)} must be at zero, but {listing(column.reactions)} goes on "
                "changing it. Check that its rate vanishes with its reactants"
            )


def _require_dying_to_fall(remainder: Remainder) -> None:
    """A sink that fades with time, or with another dying species, takes nothing to zero."""
    course, knowledge = remainder.course, remainder.course.knowledge
    falling = [
        name
        for name in remainder.dying
        if all(knowledge.prover.sign(value) in STRICT for value in course.resets[name])
    ]
    stuck = [] if not falling or can_drain(falling, course.late, knowledge) else falling
    if stuck := stuck or [name for name in falling if _regrows(name, remainder)]:
        raise no_steady_state(
            f"{listing(stuck)} would have to die out, but in the end nothing removes it: it stays, "
            "or grows without bound. Add a reaction that limits it"
        )


def _regrows(name: str, remainder: Remainder) -> bool:
    """Whether a species can only rise once the other dying species are gone."""
    knowledge = remainder.course.knowledge
    others = knowledge.limit({other: ZERO for other in remainder.dying if other != name}, name)
    signs = set()
    for term in remainder.course.late:
        if name in term.column:
            try:
                sign = knowledge.prover.sign(others(term.law))
            except NoLimitError:
                return False
            signs.add(sign if term.column[name] > 0 else -sign)
    return signs - {Sign.ZERO} == {Sign.UP}


def _require_joint_limits(remainder: Remainder) -> None:
    analysed = {*remainder.kept, *remainder.dying}
    for term in remainder.unsettled:
        if not analysed.isdisjoint(term.column):
            names = sorted(term.law.symbols & {*remainder.dying, *remainder.aside})
            raise NotApplicableError(
                f"the final rate of {listing(term.origins)} depends on how fast {listing(names)} "
                "dies out or piles up. Give it a steady state, or make it a boundary species"
            )
