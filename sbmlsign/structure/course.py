"""The course of a network in time: its terms while it runs, and its terms in the end."""

from collections.abc import Iterable

from sbmlsign.algebra.expr import (
    INFINITY,
    TIME,
    ZERO,
    Expr,
    UndefinedError,
    add,
    scaled,
    substitute,
    walk,
)
from sbmlsign.algebra.functions import undelayed
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.errors import NotApplicableError
from sbmlsign.findings import Finding, listing
from sbmlsign.network import Network, Species, initial_id
from sbmlsign.signs import EITHER, Sign, covering
from sbmlsign.structure.constants import Constants
from sbmlsign.structure.events import running, schedule, switching_times
from sbmlsign.structure.knowledge import Knowledge
from sbmlsign.structure.terms import Term, recombine, with_laws

_NOT_NEGATIVE = (Sign.UP, Sign.NOT_DOWN, Sign.ZERO)


class Course:
    """``run`` holds at all times; ``late`` holds after the last event, as time grows.

    Species that events set are ``kicked``. Those that start at zero and cannot be made are
    ``never_made``, and are gone from both lists of terms.
    """

    def __init__(self, network: Network, knowledge: Knowledge, numeric: Iterable[str]) -> None:
        self.network, self.knowledge = network, knowledge
        self.schedule = plan = schedule(network, knowledge)
        self.findings = list(plan.findings)
        self.settled_after = plan.end
        self.states = [each.id for each in network.species]
        self.kicked = [name for name in self.states if name in plan.causes]
        self._running = {name: running(name) for name in plan.final}
        self._final = {running(name).value: value for name, value in plan.final.items() if value}
        knowledge.assume({s.id: Sign.UP for s in network.species if not self._may_be_negative(s)})
        self.constants = Constants(network, knowledge, numeric)
        self._sign_switched()
        self.never_made: dict[str, Expr] = {}
        self.folded = {r.id: self.while_running(r.law, r.id) for r in network.reactions}
        terms = [
            Term(self.folded[r.id], r.stoichiometry, {r.id: 1}, r.kind == "algebraic")
            for r in network.reactions
        ]
        self._prove_positive(terms)
        terms = recombine(terms)
        self.never_made = dict.fromkeys(self._never_made(terms), ZERO)
        self.run = with_laws(terms, lambda term: self._unmade(term.law, term.label))
        self.delayed = any(term.law.uses("delay") for term in self.run)
        self.late = with_laws(self.run, self._late_law)
        self._note_time()

    def while_running(self, expr: Expr, subject: str) -> Expr:
        folded = self.constants.fold(substitute(expr, self._running), subject)
        return self._unmade(folded, subject)

    def in_the_end(self, expr: Expr, subject: str) -> Expr:
        """What an expression of ``run`` becomes. Raises NoLimitError."""
        expr = substitute(expr, self._final) if self._final else expr
        if self._final:
            expr = self.constants.fold(expr, subject)
        expr = undelayed(expr)
        if TIME.value in expr.symbols:
            late = self.knowledge.limit({TIME.value: INFINITY}, subject)
            expr = self.constants.fold(late(expr), subject)
        return expr

    def _may_be_negative(self, species: Species) -> bool:
        start = self.knowledge.values.get(initial_id(species.id))
        return bool(species.free or (start and start < 0))

    def _sign_switched(self) -> None:
        knowledge, signs = self.knowledge, {}
        for name, symbol in self._running.items():
            first = knowledge.values[name]
            sign = Sign.UP if first is None else covering(first)
            for formula in self.schedule.assigned[name]:
                value = self.constants.fold(substitute(formula, self._running), name)
                sign = EITHER[sign, knowledge.prover.sign(value)]
            signs[symbol.value] = sign if sign is not Sign.ZERO else Sign.NOT_DOWN
        knowledge.assume(signs)

    def _prove_positive(self, terms: list[Term]) -> None:
        """A free variable is positive if it starts so and, at zero, cannot fall."""
        knowledge = self.knowledge
        solved = {name for term in terms if term.rigid for name in term.column}
        hopeful = {
            each.id: add(*[scaled(t.column[each.id], t.law) for t in terms if each.id in t.column])
            for each in self.network.species
            if each.free and each.id not in solved
            if (knowledge.values[initial_id(each.id)] or 0) >= 0
        }

        def stays(name: str) -> bool:
            resets = [self.while_running(e, name) for e in self.schedule.assigned.get(name, ())]
            try:
                edge = knowledge.limit({name: ZERO}, name)(hopeful[name])
            except NoLimitError:
                return False
            return all(knowledge.sign(each, name) in _NOT_NEGATIVE for each in (edge, *resets))

        while hopeful:
            knowledge.assume(dict.fromkeys(hopeful, Sign.UP))
            held = {subject: set(names) for subject, names in knowledge.held.items()}
            failed = [name for name in hopeful if not stays(name)]
            if not failed:
                break
            knowledge.held = held
            knowledge.assume(dict.fromkeys(failed, Sign.AMBIGUOUS))
            hopeful = {name: rate for name, rate in hopeful.items() if name not in failed}

    def _never_made(self, terms: list[Term]) -> list[str]:
        """The largest set that starts at zero and whose rates all vanish while it is zero."""
        solved = {name for term in terms if term.rigid for name in term.column}
        empty = {
            each.id: ZERO
            for each in self.network.species
            if each.id not in solved and each.id not in self.kicked
            if self.constants.starts_at_zero(initial_id(each.id))
        }
        readers: dict[str, list[Term]] = {}
        for term in terms:
            for name in term.law.symbols & empty.keys():
                readers.setdefault(name, []).append(term)
        todo = list(terms)
        while todo and empty:
            term = todo.pop()
            made = [name for name in term.column if name in empty]
            if made and not self.knowledge.limit(empty, term.label).vanishes(term.law):
                for name in made:
                    del empty[name]
                    todo += readers.get(name, ())
        return list(empty)

    def _unmade(self, expr: Expr, subject: str) -> Expr:
        try:
            return self.knowledge.limit(self.never_made, subject).reached(expr)
        except UndefinedError:
            names = listing(sorted(expr.symbols & self.never_made.keys()))
            raise UndefinedError(f"{subject} divides by zero: {names} is never made") from None

    def _late_law(self, term: Term) -> Expr:
        try:
            law = self.in_the_end(term.law, term.label)
        except NoLimitError:
            raise NotApplicableError(
                f"the rate of {listing(term.origins)} depends on time and has no limit that could "
                "be found (it is periodic, or grows). Replace the forcing by a constant",
                "no-steady-state",
            ) from None
        if law.uses("nan", "inf"):
            raise NotApplicableError(f"the rate of {listing(term.origins)} is not a finite number")
        return law

    def _note_time(self) -> None:
        timed = [term for term in self.run if TIME.value in term.law.symbols]
        for node in walk(*[term.law for term in timed]):
            if node.op in ("gt", "eq"):
                times = switching_times(node, self.knowledge) or ()
                self.settled_after = max([self.settled_after, *times])
        if names := list(dict.fromkeys(name for term in timed for name in term.origins)):
            message = f"taken at their limits for large time: the rates of {listing(names)}"
            self.findings.append(Finding("late-time", ", ".join(names), message, "assumption"))
        if self.delayed:
            message = (
                "a delayed value equals the present one at a steady state; "
                "no sign is claimed for stable steady states alone"
            )
            self.findings.append(Finding("delay", self.network.id, message, "assumption"))
