"""What may be perturbed, and what an increase of each input does directly."""

from collections.abc import Mapping, Sequence

from sbmlsign.algebra.expr import ONE
from sbmlsign.errors import UsageError
from sbmlsign.findings import listing
from sbmlsign.names import resolve
from sbmlsign.network import initial_id
from sbmlsign.problem import Input, Shift
from sbmlsign.signs import PLUS, TIMES, Sign
from sbmlsign.structure.remainder import Remainder
from sbmlsign.structure.request import Request
from sbmlsign.structure.totals import Totals
from sbmlsign.table import Item

Direct = Sequence[Mapping[str, Sign]]


class Inputs:
    """``items`` are the inputs asked for; ``wanted`` is every constant that one of them moves.

    ``read`` has the constants in outputs and constraints.
    """

    def __init__(
        self, remainder: Remainder, totals: Totals, request: Request, read: set[str]
    ) -> None:
        course = remainder.course
        names = course.network.names
        self._totals = {law.id: index for index, law in enumerate(totals.laws)}
        items = [
            Item(
                law.id,
                "total",
                f"total:{names[owners[0]]}" if owners and owners[0] in names else "",
                tuple(
                    f"total:{n}" for n in [*owners[1:], *(names[o] for o in owners if o in names)]
                ),
            )
            for law, owners in zip(totals.laws, totals.owners, strict=False)
        ]
        barred = dict.fromkeys(course.constants.frozen, "is held at its value")
        barred |= dict.fromkeys(course.constants.zero, "is zero in the model, and stays so")
        barred |= dict.fromkeys(course.schedule.final, "is overwritten by an event")
        moved_by = course.constants.moved_by()
        for name in map(initial_id, course.never_made):
            barred[name] = "belongs to a species that is never made; give it an amount in the model"
        unmade = set(map(initial_id, course.never_made))
        for name, moved in moved_by.items():
            if name.startswith("init:") and not unmade.isdisjoint(moved):
                barred[name] = "would give an amount to a species that is never made"
        for each in course.network.constants:
            if each.kind == "fixed":
                barred[each.id] = "is held at its value"
            elif each.id not in barred:
                species = each.id.removeprefix("init:")
                name = names.get(species, "")
                items.append(
                    Item(
                        each.id,
                        each.kind,
                        name and initial_id(name) if species != each.id else name,
                    )
                )
        for text in request.perturb:
            if text.startswith("total:") and text not in self._totals:
                name = text.removeprefix("total:")
                homes = [
                    each.id
                    for each, other in zip(totals.laws, totals.whole, strict=False)
                    if name in other
                ]
                if len(homes) > 1:
                    raise UsageError(f"{name} is in several totals; choose from {listing(homes)}")
        if request.perturb:
            for text in request.perturb:
                if text in barred:
                    raise UsageError(f"{text} cannot be perturbed: it {barred[text]}")
            chosen = dict.fromkeys(resolve(text, items, "input") for text in request.perturb)
            self.items = [items[index] for index in chosen]
        else:
            order = ["total", "parameter", "boundary", "initial"]
            self.items = [item for item in items if item.kind in request.kinds]
            self.items.sort(key=lambda item: order.index(item.kind))
        read = read.union(*[term.law.symbols for term in remainder.terms])
        self._moved: list[dict[str, Sign]] = []
        self._shifts: list[tuple[Shift, ...]] = []
        for item in self.items:
            if item.kind == "total":
                self._moved.append({})
                self._shifts.append(totals.of_total(self._totals[item.id]))
            else:
                slopes = {item.id: ONE, **moved_by.get(item.id, {})}
                used = {n: s for n, s in slopes.items() if n in read}
                self._moved.append({n: course.knowledge.sign(s, n) for n, s in used.items()})
                self._shifts.append(totals.of_constant(item.id, slopes))
        self.wanted = {name for moved in self._moved for name in moved}

    def effects(self, rates: Direct, outputs: Direct, constraints: Direct) -> tuple[Input, ...]:
        """The inputs, given how constants enter each rate, output and constraint."""
        users = [_by_constant(each) for each in (rates, outputs, constraints)]
        inputs = []
        for item, moved, shifts in zip(self.items, self._moved, self._shifts, strict=True):
            on_rates, on_outputs, on_constraints = (_chained(moved, each) for each in users)
            inputs.append(Input(item.id, on_rates, shifts, on_outputs, on_constraints))
        return tuple(inputs)


def _by_constant(direct: Direct) -> dict[str, list[tuple[int, Sign]]]:
    users: dict[str, list[tuple[int, Sign]]] = {}
    for index, signs in enumerate(direct):
        for name, sign in signs.items():
            users.setdefault(name, []).append((index, sign))
    return users


def _chained(
    moved: Mapping[str, Sign], users: dict[str, list[tuple[int, Sign]]]
) -> dict[int, Sign]:
    effect: dict[int, Sign] = {}
    for name, inner in moved.items():
        for index, outer in users.get(name, ()):
            effect[index] = PLUS[effect.get(index, Sign.ZERO), TIMES[inner, outer]]
    return {index: sign for index, sign in effect.items() if sign is not Sign.ZERO}
