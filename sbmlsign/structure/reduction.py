"""What is left of a network that has no positive steady state.

Species that no rate depends on are set aside. A one-way rate that no steady flux lets run must
stop, which takes a species at zero: that species is absent, the laws are simplified, and so on.
"""

from sbmlsign.algebra.expr import ZERO, Expr
from sbmlsign.errors import NotApplicableError, no_steady_state
from sbmlsign.findings import listing
from sbmlsign.signs import LEANING, Sign
from sbmlsign.structure.audit import audit
from sbmlsign.structure.columns import Column
from sbmlsign.structure.cone import can_drain
from sbmlsign.structure.course import Course
from sbmlsign.structure.remainder import Remainder, ValuelessError
from sbmlsign.structure.terms import pieces

_MOST_TRIALS = 60


def _choice(column: Column, options: list[str]) -> NotApplicableError:
    return no_steady_state(
        f"{listing(column.reactions)} must stop, which takes one of {listing(options)} at "
        "zero; the initial amounts decide which. Add --absent for it"
    )


def _unstoppable(
    column: Column, rising: dict[str, int], remainder: Remainder
) -> NotApplicableError:
    grow, fall = ([n for n, x in rising.items() if x * turn > 0] for turn in (1, -1))
    fates = [f"{listing(grow)} must pile up"] * bool(grow)
    fates += [f"{listing(fall)} cannot stay positive"] * bool(fall)
    given = f"with {listing(remainder.dying)} at zero, " * bool(remainder.dying)
    return no_steady_state(
        f"{given}nothing balances {listing(column.reactions)} and no species can stop it by dying "
        f"out, so {' or '.join(fates)}. Add a reaction that balances it, or make the species a "
        "boundary species"
    )


def reduce_network(course: Course, absent: list[str]) -> Remainder:
    """Raises NotApplicableError if no steady state is left, or the user has to choose one."""
    try:
        return _reduce(course, absent)
    except NotApplicableError as error:
        if not absent:
            raise
        given = " ".join(f"--absent {name}" for name in absent)
        raise NotApplicableError(
            f"with {given}, which says what dies out by itself and is no knock-out: {error}",
            error.status,
        ) from None


def _reduce(course: Course, absent: list[str]) -> Remainder:
    chosen = {name: "you named it" for name in absent if name not in course.never_made}
    reducer = _Reducer(course)
    reducer.require_mortal(chosen, {})
    chosen |= dict.fromkeys(course.washed_out(), "an event sets it to zero, and it cannot be made")
    start = Remainder(course, {}, course.late)
    remainder = reducer.settle(start.without(chosen) if chosen else start, choose=True)
    audit(remainder)
    return remainder


class _Reducer:
    def __init__(self, course: Course) -> None:
        self._course = course
        self._trials = _MOST_TRIALS
        self._drains: dict[frozenset[str], bool] = {}

    def settle(self, remainder: Remainder, choose: bool) -> Remainder:
        """Take out species until every rate can run or, unless ``choose``, until a choice."""
        while stopped := remainder.cone.stopped():
            forced: dict[str, str] = {}
            choices = []
            for k, rising in stopped.items():
                column = remainder.columns[k]
                for options in self._ways_to_stop(column, remainder):
                    if not options:
                        raise _unstoppable(column, rising, remainder)
                    if len(options) == 1:
                        forced.setdefault(options[0], f"{listing(column.reactions)} must stop")
                    else:
                        choices.append((column, options))
            if not forced and not choose:
                break
            forced = forced or self._choose(remainder, choices)
            self.require_mortal(forced, remainder.dying)
            remainder = remainder.without(forced)
        return remainder

    def require_mortal(self, names: dict[str, str], besides: dict[str, str]) -> None:
        if names and not self._can_die({*names, *besides}):
            raise no_steady_state(
                f"{listing(names)} would have to die out, but cannot: a combination of them is "
                "conserved, or grows without bound. Add a reaction that removes them"
            )

    def _ways_to_stop(self, column: Column, remainder: Remainder) -> list[list[str]]:
        """For each piece of the rate, the species of which one must be zero."""
        prover = self._course.knowledge.prover

        def may_stop(names: list[str], part: Expr) -> bool:
            zeros = dict.fromkeys(names, ZERO)
            return self._course.knowledge.limit(zeros, column.label).may_vanish(part)

        parts = pieces(column.law, {})
        if {LEANING.get(prover.sign(part)) for part in parts} not in ({1}, {-1}):
            parts = [column.law]
        ways = []
        for part in parts:
            if prover.sign(part) in (Sign.NOT_DOWN, Sign.NOT_UP) and len(parts) > 1:
                continue
            mortal = [
                name
                for name in remainder.alive
                if name in part.symbols and prover.positive(name) and self._can_die({name})
            ]
            # The list must be complete, for a species alone on it is declared absent.
            options = [name for name in mortal if may_stop([name], part)]
            rest = [name for name in mortal if name not in options]
            ways.append(mortal if len(rest) > 1 and may_stop(rest, part) else options)
        return ways

    def _choose(
        self, remainder: Remainder, choices: list[tuple[Column, list[str]]]
    ) -> dict[str, str]:
        """The species that die out whichever way some choice goes."""
        knowledge = self._course.knowledge
        outcomes: dict[str, Remainder | NotApplicableError] = {}
        first = None
        for column, options in choices:
            why = f"{listing(column.reactions)} must stop, and the model can settle no other way"
            for name in options:
                if name not in outcomes and self._trials > 0 and not knowledge.late():
                    self._trials -= 1
                    try:
                        outcomes[name] = self.settle(remainder.without({name: why}), choose=False)
                    except NotApplicableError as error:
                        outcomes[name] = error
            # A law with no value at zero rules nothing out: the species may still tend to zero.
            open_ways = [n for n in options if not _impossible(outcomes.get(n))]
            if not open_ways:
                raise outcomes[options[0]]  # type: ignore[misc]
            dead = [getattr(outcomes.get(name), "dying", {name: why}) for name in open_ways]
            common = [n for n in dead[0] if n not in remainder.dying and all(n in d for d in dead)]
            if common:
                return {name: dead[0][name] for name in common}
            first = first or _choice(column, open_ways)
        raise first or no_steady_state("the rates cannot balance")

    def _can_die(self, names: set[str]) -> bool:
        key = frozenset(names.difference(self._course.kicked))
        if key and key not in self._drains:
            self._drains[key] = can_drain(key, self._course.run, self._course.knowledge)
        return self._drains.get(key, True)


def _impossible(outcome: object) -> bool:
    return isinstance(outcome, NotApplicableError) and not isinstance(outcome, ValuelessError)
