"""What is left of a network that has no positive steady state.

Species that no rate depends on are set aside. A one-way rate that no steady flux lets run must
stop, which takes a species at zero: that species is absent, the laws are simplified, and so on.
"""

from dataclasses import dataclass
from functools import cached_property

from sbmlsign.algebra.expr import ZERO, Expr
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.errors import NotApplicableError
from sbmlsign.findings import listing
from sbmlsign.linear.vectors import null_space
from sbmlsign.signs import LEANING, Sign
from sbmlsign.structure.columns import Column, merge, sense
from sbmlsign.structure.cone import Cone, can_drain
from sbmlsign.structure.course import Course
from sbmlsign.structure.terms import Term, pieces, with_laws

_MOST_TRIALS = 60


def _refusal(reason: str) -> NotApplicableError:
    return NotApplicableError(reason, "no-steady-state")


@dataclass(frozen=True)
class Remainder:
    """The network with the species of ``dying`` at zero, each with the reason why."""

    course: Course
    dying: dict[str, str]
    terms: list[Term]

    @cached_property
    def alive(self) -> list[str]:
        gone = self.dying.keys() | self.course.never_made.keys()
        return [name for name in self.course.states if name not in gone]

    @cached_property
    def kept(self) -> list[str]:
        """The species that matter to the dynamics, and those that conservation ties to them."""
        needed = set(self.alive)
        while True:
            acting = [
                t for t in self.terms if any(n in needed or n in self.dying for n in t.column)
            ]
            read = needed & frozenset().union(*[term.law.symbols for term in acting])
            if read == needed:
                break
            needed = read
        if len(needed) == len(self.alive):
            return self.alive
        order = sorted(self.alive, key=lambda name: name not in needed)
        place = {name: i for i, name in enumerate(order)}
        rows = [c.stoichiometry for c in merge(self.terms, place)]
        laws = null_space([{place[n]: x for n, x in row.items()} for row in rows], place.values())
        tied = {order[i] for i, law in laws.items() if sum(j >= len(needed) for j in law) == 1}
        return [name for name in self.alive if name in needed or name in tied]

    @cached_property
    def columns(self) -> list[Column]:
        return merge(self.terms, {*self.kept, *self.dying})

    @cached_property
    def senses(self) -> list[Sign]:
        return [sense(column, self.course.knowledge) for column in self.columns]

    @cached_property
    def cone(self) -> Cone:
        return Cone(self.columns, self.senses)

    def at_zero(self, expr: Expr, subject: str) -> Expr:
        """Raises NoLimitError."""
        return self.course.knowledge.limit(dict.fromkeys(self.dying, ZERO), subject)(expr)

    def without(self, dying: dict[str, str]) -> "Remainder":
        zeros = dict.fromkeys(dying, ZERO)

        def law(term: Term) -> Expr:
            try:
                limit = self.course.knowledge.limit(zeros, term.label)
                return self.course.constants.fold(limit(term.law), term.label)
            except NoLimitError:
                names = listing(sorted(term.law.symbols & dying.keys()))
                raise _ValuelessError(
                    f"{names} must die out, and the rate of {listing(term.origins)} then has no "
                    "value. Add a reaction that makes it",
                    "no-steady-state",
                ) from None

        return Remainder(self.course, self.dying | dying, with_laws(self.terms, law))


def _choice(column: Column, options: list[str]) -> NotApplicableError:
    return _refusal(
        f"{listing(column.reactions)} must stop, which takes one of {listing(options)} at "
        "zero; the initial amounts decide which. Name it with --absent"
    )


def _unstoppable(
    column: Column, rising: dict[str, int], remainder: Remainder
) -> NotApplicableError:
    grow, fall = ([n for n, x in rising.items() if x * turn > 0] for turn in (1, -1))
    fates = [f"{listing(grow)} must pile up"] * bool(grow)
    fates += [f"{listing(fall)} must fall without end"] * bool(fall)
    given = f"with {listing(remainder.dying)} at zero, " * bool(remainder.dying)
    return _refusal(
        f"{given}nothing balances {listing(column.reactions)} and no species can stop it by dying "
        f"out, so {' or '.join(fates)}. Add a reaction that balances it, or make the species a "
        "boundary species"
    )


def reduce_network(course: Course, absent: list[str]) -> Remainder:
    """Raises NotApplicableError if no steady state is left, or the user has to choose one."""
    chosen = {name: "you named it" for name in absent if name not in course.never_made}
    reducer = _Reducer(course)
    reducer.require_mortal(chosen, {})
    start = Remainder(course, {}, course.late)
    remainder = reducer.settle(start.without(chosen) if chosen else start, choose=True)
    for column in remainder.columns:
        if names := [name for name in column.stoichiometry if name in remainder.dying]:
            raise _refusal(
                f"{listing(names)} must be at zero, but {listing(column.reactions)} goes on "
                "changing it. Check that its rate vanishes with its reactants"
            )
    if not remainder.kept:
        gone = [*remainder.dying, *course.never_made]
        parts = [f"{listing(gone)} end at zero"] * bool(gone)
        parts += [f"no rate depends on {listing(remainder.alive)}"] * bool(remainder.alive)
        raise _refusal(
            f"no species has a positive steady state: {'; '.join(parts)}. "
            "Add a source, or a way back, for what is used up"
        )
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
            raise _refusal(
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
            why = f"{listing(column.reactions)} must stop"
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
        raise first or _refusal("the rates cannot balance")

    def _can_die(self, names: set[str]) -> bool:
        key = frozenset(names.difference(self._course.kicked))
        if key and key not in self._drains:
            columns = merge(self._course.run, key)
            senses = [sense(column, self._course.knowledge) for column in columns]
            touched = {name for column in columns for name in column.stoichiometry}
            if len(key) == 1:
                ways = [
                    -s if min(c.stoichiometry.values()) < 0 else s
                    for c, s in zip(columns, senses, strict=True)
                ]
                self._drains[key] = any(-1 in way.values for way in ways)
            else:
                self._drains[key] = touched == key and can_drain(columns, senses)
        return self._drains.get(key, True)


def _impossible(outcome: object) -> bool:
    return isinstance(outcome, NotApplicableError) and not isinstance(outcome, _ValuelessError)


class _ValuelessError(NotApplicableError):
    """A law has no limit as species die out."""
