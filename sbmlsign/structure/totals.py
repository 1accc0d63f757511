"""The conserved totals of a reduced network, and how inputs move them.

Laws of the whole run have *fixed* totals, which the initial amounts set. What is left of a network
can have further laws. Their totals are *transient*: they change by an unknown amount under every
input that can reach them.
"""

from collections.abc import Mapping
from functools import cached_property

from sbmlsign.algebra.expr import ONE, Expr, add, mul, scaled
from sbmlsign.errors import no_steady_state
from sbmlsign.findings import Finding, listing
from sbmlsign.linear.graph import bits, closure, union
from sbmlsign.linear.vectors import components, independent, transpose
from sbmlsign.network import initial_id
from sbmlsign.problem import ConservationLaw, Shift, Vector
from sbmlsign.signs import PLUS, Sign
from sbmlsign.structure.columns import merge
from sbmlsign.structure.events import running
from sbmlsign.structure.moieties import conservation_laws
from sbmlsign.structure.remainder import Remainder
from sbmlsign.structure.terms import direction

#: The sign of the shift along each direction, which is a sorted tuple of (law, weight).
_Shifts = dict[tuple[tuple[int, int], ...], Sign]


class Totals:
    """``laws`` are over the kept species, the fixed ones first; ``whole`` are those in full."""

    def __init__(self, remainder: Remainder) -> None:
        self._remainder, self._course = remainder, remainder.course
        course, kept = remainder.course, remainder.kept
        names = [*kept, *remainder.dying]
        place = {name: i for i, name in enumerate(names)}
        unchanged = course.run is remainder.terms and not course.kicked
        columns = remainder.columns if unchanged else merge(course.run, place)
        vectors = [{place[n]: x for n, x in c.stoichiometry.items()} for c in columns]
        vectors += [{place[name]: 1} for name in course.kicked if name in place]
        whole = conservation_laws(vectors, len(names))
        fixed = [{j: x for j, x in law.items() if j < len(kept)} for law in whole]
        self.whole = [{names[j]: x for j, x in law.items()} for law in whole]
        if remainder.dying and len(independent(fixed)) < len(fixed):
            raise no_steady_state(
                f"{listing(remainder.dying)} cannot all be at zero, since a combination of them is "
                "conserved. Name fewer with --absent"
            )
        transient = []
        if not unchanged:
            late = [{place[n]: x for n, x in c.stoichiometry.items()} for c in remainder.columns]
            both = fixed + conservation_laws(late, len(kept))
            transient = [both[index] for index in independent(both)[len(fixed) :]]
        self._users = transpose(whole, len(names))
        self._place = place
        #: For each fixed total, the species that name it: those that add to it and are in no other.
        self.owners = [
            [names[j] for j, x in law.items() if x > 0 and len(self._users[j]) == 1]
            for law in whole
        ]
        ids = [
            _name("total", own[:1] or list(law))
            for own, law in zip(self.owners, self.whole, strict=True)
        ]
        ids += [_name("final", [names[j] for j in law]) for law in transient]
        ids = [name if ids.index(name) == i else f"{name}#{i + 1}" for i, name in enumerate(ids)]
        self.laws = tuple(
            ConservationLaw(name, law, index >= len(fixed))
            for index, (name, law) in enumerate(zip(ids, fixed + transient, strict=True))
        )
        self._sizes = {each.id: each.size for each in course.network.species}

    def size(self, species: str) -> Expr:
        return self._sizes.get(species, ONE)

    def of_total(self, index: int) -> tuple[Shift, ...]:
        """The shifts when one fixed total rises."""
        shifts: _Shifts = {((index, 1),): Sign.UP}
        if self._transient:
            group = next(each for each in self._groups if index in each)
            self._add_transient(shifts, [initial_id(n) for i in group for n in self.whole[i]])
        return _as_shifts(shifts)

    def of_constant(self, name: str, moved: Mapping[str, Expr]) -> tuple[Shift, ...]:
        """The shifts when a constant rises; ``moved`` has the derivatives of all that it moves."""
        shifts: _Shifts = {}
        starts = {
            species: slope
            for each, slope in moved.items()
            if each != (species := each.removeprefix("init:")) and species in self._place
        }
        resized = {index for each in moved for index in self._sized_by.get(each, ())}
        changes: dict[int, list[Expr]] = {}
        for species, slope in starts.items():
            for index, weight in self._users[self._place[species]].items():
                changes.setdefault(index, []).append(scaled(weight, mul(self.size(species), slope)))
        totals = {index: add(*parts) for index, parts in changes.items()}
        knowledge = self._course.knowledge
        if len(starts) == 1 and totals:
            ((species, slope),) = starts.items()
            _add(shifts, self._users[self._place[species]], knowledge.sign(slope, name))
        elif totals and all(change.op == "num" for change in totals.values()):
            _add(shifts, {index: change.value for index, change in totals.items()}, Sign.UP)
        else:
            for index, change in totals.items():
                _add(shifts, {index: 1}, knowledge.sign(change, name))
        for index in sorted(resized):
            _add(shifts, {index: 1}, Sign.AMBIGUOUS)
        if self._transient:
            self._add_transient(shifts, [name])
        return _as_shifts(shifts)

    def findings(self) -> list[Finding]:
        kept = self._remainder.kept
        return [
            Finding(
                "transient-total",
                law.id,
                f"the total of {listing(kept[j] for j in law.coefficients)} is constant only in "
                "the end; an input that reaches it on the way changes it by an unknown amount",
                "assumption",
            )
            for law in self.laws
            if law.transient
        ]

    @cached_property
    def _groups(self) -> list[list[int]]:
        return components([{self._place[n]: x for n, x in law.items()} for law in self.whole])

    @cached_property
    def _sized_by(self) -> dict[str, list[int]]:
        """The laws whose compartments a constant resizes; one size for all of a law cancels."""
        found: dict[str, list[int]] = {}
        for index, law in enumerate(self.whole):
            sizes = {self.size(name) for name in law}
            for name in frozenset().union(*[size.symbols for size in sizes if len(sizes) > 1]):
                found.setdefault(name, []).append(index)
        return found

    @cached_property
    def _transient(self) -> dict[int, set[str]]:
        """For each transient law, every symbol with a path to its total during the run."""
        laws = {index: law for index, law in enumerate(self.laws) if law.transient}
        if not laws:
            return {}
        course, kept = self._course, self._remainder.kept
        causes = {n: {initial_id(n), *self.size(n).symbols} for n in course.states}
        causes |= {n: set(each.symbols) for n, each in course.constants.definitions.items()}
        switched = {name: running(name).value for name in course.schedule.final}
        for name, symbols in course.schedule.causes.items():
            own = causes.setdefault(switched.get(name, name), set())
            own.update(symbols, [name], (switched[each] for each in symbols & switched.keys()))
        for term in course.run:
            for name in term.column.keys() & causes.keys():
                causes[name] |= term.law.symbols
        nodes = sorted(causes.keys() | set().union(*causes.values()))
        place = {name: i for i, name in enumerate(nodes)}
        ancestors = closure([bits(map(place.__getitem__, causes.get(n, ()))) for n in nodes])
        reaching = {}
        for index, law in laws.items():
            weights = {kept[j]: x for j, x in law.coefficients.items()}
            sources = {s for n in weights for s in (initial_id(n), *self.size(n).symbols)}
            sources.update(weights.keys() & course.kicked)
            for term in course.run:
                if sum(x * weights.get(name, 0) for name, x in term.column.items()):
                    sources |= term.law.symbols
            mask = union(ancestors, [place[name] for name in sources if name in place])
            reaching[index] = sources | {name for name in nodes if mask >> place[name] & 1}
        return reaching

    def _add_transient(self, shifts: _Shifts, names: list[str]) -> None:
        for index, reaching in self._transient.items():
            if not reaching.isdisjoint(names):
                _add(shifts, {index: 1}, Sign.AMBIGUOUS)


def _name(kind: str, species: list[str]) -> str:
    return f"{kind}:" + "+".join(species[:3]) + "+..." * (len(species) > 3)


def _add(shifts: _Shifts, vector: Vector, sign: Sign) -> None:
    if any(vector.values()):
        scale, unit = direction(vector)
        key = tuple(sorted(unit.items()))
        shifts[key] = PLUS[shifts.get(key, Sign.ZERO), sign if scale > 0 else -sign]


def _as_shifts(shifts: _Shifts) -> tuple[Shift, ...]:
    return tuple(Shift(dict(key), sign) for key, sign in shifts.items() if sign is not Sign.ZERO)
