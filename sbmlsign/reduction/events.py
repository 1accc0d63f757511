"""Events that time alone triggers: they fire finitely often and leave other values behind."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise

from sbmlsign.algebra.calculus import derivative
from sbmlsign.algebra.evaluate import value_at
from sbmlsign.algebra.expr import TIME, ZERO, Expr, Number, number, substitute, symbol, walk
from sbmlsign.algebra.text import show_number
from sbmlsign.errors import NotApplicableError, no_steady_state
from sbmlsign.findings import Finding, listing
from sbmlsign.knowledge import Signer
from sbmlsign.network import Event, Network

_ADVICE = "Remove it, and set what it changes to the values that you want to study"


@dataclass
class Schedule:
    """What the events do.

    ``final`` has the last value of each constant that they set, or None where that depends on the
    state. ``causes`` has, for everything that they set, the symbols that decide when and to what,
    and ``assigned`` the formulas. ``cleared`` has the species that were last set to zero, with the
    time; ``end`` is the time of the last event.
    """

    final: dict[str, Expr | None] = field(default_factory=dict)
    causes: dict[str, set[str]] = field(default_factory=dict)
    assigned: dict[str, list[Expr]] = field(default_factory=dict)
    cleared: dict[str, Number] = field(default_factory=dict)
    end: Number = 0
    jumps: list[tuple[Number, Mapping[str, Expr]]] = field(default_factory=list)
    timing: set[str] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)


def schedule(network: Network, signer: Signer) -> Schedule:
    states = {each.id for each in network.species}
    changing = states | {name for event in network.events for name in event.assignments}
    firings = sorted(
        (moment, position)
        for position, event in enumerate(network.events)
        for moment in _firing_times(event, changing, signer)
    )
    plan = Schedule()
    for moment, group in groupby(firings, key=lambda firing: firing[0]):
        events = [network.events[position] for _, position in group]
        together = {name for event in events for name in event.assignments}
        before = {name: value for name, value in plan.final.items() if value}
        unknown = states | (plan.final.keys() - before.keys())
        written: dict[str, Expr | None] = {}
        for event in events:
            timing = event.trigger.symbols | event.delay.symbols
            plan.timing |= timing
            plan.jumps.append((moment, event.assignments))
            # The order of simultaneous events, and the moment of reading, are left open.
            doubtful = unknown | {TIME.value} | (together if len(events) > 1 else set())
            doubtful |= changing if event.delay is not ZERO else set()
            for name, formula in event.assignments.items():
                plan.causes.setdefault(name, set()).update(timing, formula.symbols)
                plan.assigned.setdefault(name, []).append(formula)
                value = None if formula.symbols & doubtful else substitute(formula, before)
                written[name] = value if written.get(name, value) is value else None
        plan.final |= {name: value for name, value in written.items() if name not in states}
        for name in filter(states.__contains__, written):
            plan.cleared.pop(name, None)
            if written[name] is ZERO:
                plan.cleared[name] = moment
        plan.end = moment
    for position, event in enumerate(network.events):
        times = [show_number(moment) for moment, which in firings if which == position]
        signer.hold(
            f"event {event.id}", (event.trigger.symbols | event.delay.symbols) - {TIME.value}
        )
        message = (
            f"event {event.id} sets {listing(event.assignments)} at time {listing(times)}; "
            "the claims are about the steady state after it"
            if times
            else f"event {event.id} never fires"
        )
        plan.findings.append(Finding("event", event.id, message, "assumption"))
    return plan


def switching_times(expr: Expr, signer: Signer) -> list[Number] | None:
    """The times at which comparisons in ``expr`` turn; None unless all are linear in time."""
    times = []
    for node in walk(expr):
        if node.op in ("gt", "eq") and TIME.value in node.symbols:
            level = node.args[0]
            partial = value_at(derivative(level, TIME.value), signer.knowledge.values)
            offset = (
                value_at(level, {**signer.knowledge.values, TIME.value: 0}) if partial else None
            )
            if not partial or offset is None:
                return None
            times.append(number(-Fraction(offset) / partial).value)
    return times


def _firing_times(event: Event, changing: set[str], signer: Signer) -> list[Number]:
    if moving := sorted((event.trigger.symbols | event.delay.symbols) & changing):
        if TIME.value in event.trigger.symbols and set(moving) & event.assignments.keys():
            raise no_steady_state(
                f"the event {event.id} resets its own timer ({listing(moving)}), so it can keep "
                f"firing. {_ADVICE}"
            )
        raise NotApplicableError(
            f"the event {event.id} is triggered by {listing(moving)}, not by time alone, so it "
            f"may keep firing. {_ADVICE}"
        )
    times = switching_times(event.trigger, signer)
    if times is None:
        raise no_steady_state(
            f"the trigger of the event {event.id} is periodic or not linear in time, so it may "
            f"keep firing. {_ADVICE}"
        )
    marks = sorted({0, *(moment for moment in times if moment > 0)})
    fired, was = [], not event.armed
    for mark, following in pairwise([*marks, marks[-1] + 2]):
        for probe in (mark, Fraction(mark + following) / 2):
            at = {TIME.value: number(probe)}
            state = value_at(substitute(event.trigger, at), signer.knowledge.values)
            delay = value_at(
                substitute(event.delay, {TIME.value: number(mark)}), signer.knowledge.values
            )
            if state is None or delay is None:
                raise NotApplicableError(f"the time of the event {event.id} has no value")
            if state and not was:
                fired.append(mark + delay)
            was = bool(state)
    return fired


def running(name: str) -> Expr:
    """The value, at an unknown time, of a constant that events change."""
    return symbol(f"<{name}>")
