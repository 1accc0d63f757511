"""The cone of steady fluxes: Γv = 0, with each one-way rate running its own way."""

from collections.abc import Collection, Container, Sequence
from functools import cached_property

from sbmlsign.linear.space import Space, UnsettledError, refutes
from sbmlsign.linear.vectors import echelon, transpose
from sbmlsign.problem import Vector
from sbmlsign.signs import EITHER, STRICT, Sign, covering
from sbmlsign.structure.columns import Column, merge, sense
from sbmlsign.structure.knowledge import Knowledge
from sbmlsign.structure.terms import Term

_CLEAR = 1e-6


class Cone:
    """Whatever is ruled out is ruled out by an exact row. Where the LP fails, nothing is."""

    def __init__(self, columns: Sequence[Column], senses: Sequence[Sign]) -> None:
        names = dict.fromkeys(name for column in columns for name in column.stoichiometry)
        place = {name: i for i, name in enumerate(names)}
        vectors = [{place[n]: x for n, x in column.stoichiometry.items()} for column in columns]
        self._space = Space(transpose(vectors, len(place)), len(columns))
        self._names, self._senses = list(names), list(senses)
        self._seen: list[set[int]] = [set() for _ in columns]
        self._directions: dict[int, Sign] = {}

    def stopped(self) -> dict[int, dict[str, int]]:
        """The one-way rates that no steady flux lets run.

        With each comes the reason: a combination of species that rises as long as it runs.
        """
        senses, stopped = self._senses.copy(), {}
        while any(own in STRICT for own in senses):
            try:
                row = self._space.refute(senses)
            except UnsettledError:
                break
            if row is None:
                break
            for k in row.coefficients:
                if senses[k] in STRICT:
                    stopped[k] = {self._names[i]: x for i, x in sorted(row.multipliers.items())}
                senses[k] = Sign.ZERO
        return dict(sorted(stopped.items()))

    def can_rest(self, rates: Container[int]) -> bool:
        """Whether these rates can all be zero at once."""
        senses = [Sign.ZERO if k in rates else own for k, own in enumerate(self._senses)]
        try:
            return self._space.refute(senses) is None
        except UnsettledError:
            return True

    def direction(self, k: int) -> Sign:
        """The sign of a rate at steady states."""
        if k not in self._directions:
            own = self._senses[k]
            values = own.values
            if len(values) > 1:
                values = tuple(value for value in values if value and self._possible(k, value))
                if len(values) < 2 and (not values or self._possible(k, 0)):
                    values += (0,)
            # What is proved of one rate often settles its neighbours by a single balance.
            self._directions[k] = self._senses[k] = covering(*values)
        return self._directions[k]

    @cached_property
    def _rows_with(self) -> list[list[Vector]]:
        """For each rate, some exact rows that hold it, either way round, to try before the LP."""
        found: list[list[Vector]] = [[] for _ in self._senses]
        for row in [*self._space.rows, *echelon(self._space.rows).values()]:
            both = [row, {k: -x for k, x in row.items()}]
            for k in row:
                found[k] += both
        return found

    def _possible(self, k: int, value: int) -> bool:
        if value in self._seen[k]:
            return True
        senses = self._senses.copy()
        senses[k] = covering(value)
        if any(refutes(row, senses) for row in self._rows_with[k]):
            return False
        try:
            if self._space.refute(senses):
                return False
        except UnsettledError:
            return True
        for seen, flux in zip(self._seen, self._space.point().tolist(), strict=True):
            if abs(flux) > _CLEAR or not flux:
                seen.add((flux > 0) - (flux < 0))
        return True


def can_drain(names: Collection[str], terms: Sequence[Term], knowledge: Knowledge) -> bool:
    """Whether some flux lowers all these species at once.

    If none does, a positive combination of them never falls, so they cannot all die out.
    """
    columns = merge(terms, names)
    weak = [EITHER[sense(column, knowledge), Sign.ZERO] for column in columns]
    if len(names) == 1:
        pairs = zip(columns, weak, strict=True)
        return any(x * v < 0 for c, s in pairs for x in c.stoichiometry.values() for v in s.values)
    slack = [Column({name: 1}, []) for name in sorted(names)]
    return not Cone([*columns, *slack], weak + [Sign.UP] * len(slack)).stopped()
