"""One cell's equations, in the names that its certificate uses.

A quantity is the response of ``species:<id>``, ``rate:<id>``, the ``input``, the ``output`` or the
``rest`` of the output (what has no exact weight), or it is a ``shift:<n>`` of the totals.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sbmlsign.linear.graph import members
from sbmlsign.problem import Input, Problem, Signs, Vector
from sbmlsign.signs import Sign

Weights = Mapping[str, int]
Relation = Mapping[str, Sign]
#: One signed entry: the relation, and the quantity in it.
Entry = tuple[str, str]


def kind(name: str) -> str:
    return name.partition(":")[0]


def bare(name: str) -> str:
    """A name without its kind.

    >>> bare("law:total:E")
    'total:E'
    """
    return name.partition(":")[2]


@dataclass(frozen=True)
class Question:
    """Every ``linear`` row sums to zero, and every ``signed`` row to the quantity it is keyed by.

    ``constraints`` are signed rows that sum to zero. ``part`` names the species downstream of the
    input and upstream of the output.
    """

    species: Sequence[str]
    linear: Mapping[str, Weights]
    signed: Mapping[str, Relation]
    part: Sequence[str]
    constraints: Mapping[str, Relation] = field(default_factory=dict)

    @property
    def target(self) -> str:
        """The quantity asked about: the species or rate itself, if that is all the output is."""
        terms = [(q, x) for q, x in self.linear["output"].items() if q != "output"]
        return terms[0][0] if len(terms) == 1 and terms[0][1] == 1 else "output"

    def entries(self) -> dict[Entry, Sign]:
        return {(name, q): sign for name, row in self.signed.items() for q, sign in row.items()}

    def without(self, dropped: Sequence[Entry]) -> Question:
        """The question in which these entries are zero."""
        signed = {
            name: {q: sign for q, sign in row.items() if (name, q) not in dropped}
            for name, row in self.signed.items()
        }
        return replace(self, signed=signed)

    def between(self) -> Question:
        """The subsystem of ``part``, without constraints: all that the response depends on."""
        inside = {*self.part, "input"}
        balances = {f"balance:{bare(name)}" for name in self.part}
        linear = {
            name: row
            for name, row in self.linear.items()
            if name in balances or name == "output" or not inside.isdisjoint(row)
        }
        used = {q for row in linear.values() for q in row}
        signed = {
            name: {q: sign for q, sign in row.items() if q in inside}
            for name, row in self.signed.items()
            if name in used and not inside.isdisjoint(row)
        }
        kept = {*inside, *signed, "output"}
        linear = {n: {q: x for q, x in row.items() if q in kept} for n, row in linear.items()}
        return Question(self.part, linear, signed, self.part)


def state(problem: Problem, source: Input, o: int, laws: Mapping[str, str]) -> dict[str, Any]:
    """A certificate's ``system``: the problem for one input and one output, by name."""
    rate_ids = _distinct([rate.id for rate in problem.rates])
    law_ids = _distinct([law.id for law in problem.laws])

    def named(vector: Vector, names: Sequence[str] = problem.species) -> dict[str, int]:
        return {names[j]: int(x) for j, x in vector.items() if x}

    def signs(depends: Signs, direct: Sign | None) -> dict[str, Any]:
        known = {problem.species[j]: s.value for j, s in depends.items() if s is not Sign.ZERO}
        return {"depends": known} | ({} if direct in (None, Sign.ZERO) else {"input": str(direct)})

    output = problem.outputs[o]
    return {
        "species": list(problem.species),
        "rates": {
            name: {"changes": named(rate.stoichiometry)}
            | signs(rate.depends, source.rates.get(k))
            | ({"reactions": list(rate.reactions)} if rate.reactions else {})
            | ({"law": laws[rate.id]} if rate.id in laws else {})
            for k, (name, rate) in enumerate(zip(rate_ids, problem.rates, strict=True))
        },
        "laws": {n: named(law.coefficients) for n, law in zip(law_ids, problem.laws, strict=True)},
        "shifts": [
            {"totals": named(shift.direction, law_ids), "input": shift.sign.value}
            for shift in source.shifts
            if shift.sign is not Sign.ZERO
        ],
        "output": {"species": named(output.species), "rates": named(output.rates, rate_ids)}
        | signs(output.depends, source.outputs.get(o)),
        "constraints": {
            name: signs(problem.constraints[c].depends, source.constraints.get(c))
            for c, name in enumerate(_distinct([each.id for each in problem.constraints]))
        },
        "stability": problem.stability,
    }


def pose(system: Mapping[str, Any], between: int) -> Question:
    """The equations of a stated system. ``between`` is its part, as a bit mask of species."""

    def relation(entry: Mapping[str, Any]) -> dict[str, Sign]:
        row = {f"species:{name}": Sign(sign) for name, sign in entry.get("depends", {}).items()}
        return row | ({"input": Sign(entry["input"])} if "input" in entry else {})

    def weights(prefix: str, entries: Weights) -> dict[str, int]:
        return {f"{prefix}:{name}": x for name, x in entries.items()}

    linear: dict[str, dict[str, int]] = {f"balance:{name}": {} for name in system["species"]}
    linear |= {f"law:{name}": weights("species", law) for name, law in system["laws"].items()}
    signed = {}
    for name, rate in system["rates"].items():
        signed[f"rate:{name}"] = relation(rate)
        for changed, x in rate["changes"].items():
            linear[f"balance:{changed}"][f"rate:{name}"] = x
    for n, shift in enumerate(system["shifts"], 1):
        signed[f"shift:{n}"] = relation(shift)
        for name, x in shift["totals"].items():
            linear[f"law:{name}"][f"shift:{n}"] = -x
    output = system["output"]
    linear["output"] = weights("species", output["species"]) | weights("rate", output["rates"])
    linear["output"]["output"] = -1
    if rest := relation(output):
        signed["rest"] = rest
        linear["output"]["rest"] = 1
    species = [f"species:{name}" for name in system["species"]]
    constraints = {f"constraint:{name}": relation(g) for name, g in system["constraints"].items()}
    return Question(species, linear, signed, [species[j] for j in members(between)], constraints)


def _distinct(ids: Sequence[str]) -> list[str]:
    """The ids, with a number on each that repeats an earlier one."""
    names: dict[str, None] = {}
    for position, name in enumerate(ids, 1):
        names[f"{name}#{position}" if name in names else name] = None
    return list(names)
