"""Checks a certificate, as described in ``docs/certificates.md``.

This file stands alone: it imports nothing of sbmlsign, computes in exact numbers, and trusts one
SAT solver (not the engine's). It checks the claim about the system that the certificate states;
``sbmlsign verify --model`` compares that system with a model.
"""

import hashlib
import json
import random
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, count
from math import prod
from typing import Any

from pysat.solvers import Solver

Row = dict[str, Any]
_ALLOWS = {"+": {1}, "-": {-1}, "0": {0}, "0+": {0, 1}, "0-": {-1, 0}, "?": {-1, 0, 1}}
_VALUE = {"+": 1, "0": 0, "-": -1}
_PRIME = 2**61 - 1


class CertificateError(ValueError):
    """The certificate does not prove its claim. The message says where it fails.

    Examples
    --------
    >>> check_certificate({"certificate": 0})
    Traceback (most recent call last):
    sbmlsign.checker.CertificateError: this is not a certificate of format 1
    """


@dataclass(frozen=True)
class _System:
    """Each ``linear`` row sums to zero. Each ``signed`` row sums, with weights of its signs, to the
    quantity that it is keyed by; each of the ``constraints`` does so to zero."""

    species: list[str]
    linear: dict[str, Row]
    signed: dict[str, Row]
    constraints: dict[str, Row]


def check_certificate(certificate: dict[str, Any]) -> None:
    """Check that a certificate proves its claim, for the system that it states.

    Parameters
    ----------
    certificate : dict
        What ``Explanation.to_dict`` gives, or ``explain --format json`` writes.

    Raises
    ------
    CertificateError
        If it does not.

    Examples
    --------
    >>> import sbmlsign
    >>> proof = sbmlsign.analyze("models/binding.xml").explain("total:A", "C").to_dict()
    >>> check_certificate(proof)
    >>> check_certificate(proof | {"output": "B"})
    Traceback (most recent call last):
    sbmlsign.checker.CertificateError: the system is about another output
    """
    try:
        _need(certificate["certificate"] == 1, "this is not a certificate of format 1")
        _check_claim(certificate)
        _need(certificate["digest"] == digest(certificate), "the certificate has been edited")
    except CertificateError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise CertificateError(f"the certificate is malformed ({error!r:.200})") from error


def digest(certificate: dict[str, Any]) -> str:
    """The checksum of a certificate, which shows edits that leave a valid proof.

    Parameters
    ----------
    certificate : dict
        Its own ``digest`` is left out.

    Returns
    -------
    str
        The SHA-256 of its JSON with sorted keys, in hexadecimal.

    Examples
    --------
    >>> digest({"certificate": 1}) == digest({"certificate": 1, "digest": "any"})
    True
    """
    content = {key: value for key, value in certificate.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _check_claim(certificate: dict[str, Any]) -> None:
    sign, holds, steps = certificate["sign"], certificate["holds"], certificate["proof"]
    _need(sign in _ALLOWS and steps, "there is no claim, or no proof")
    system = _read(certificate["system"])
    _tie_output(certificate["output"], certificate["system"])
    _tie_input(certificate["input"], certificate["system"])
    if "assumed" in certificate:
        _need(len(certificate["assumed"]) == len(certificate["assumptions"]), "wrong assumptions")
    methods = [step["by"] for step in steps]
    if sign == "?":
        _need(holds is None and methods == ["witness"] * 2, "a ? needs two witnesses")
        _need(prod(_witness(system, step) for step in steps) < 0, "the witnesses do not disagree")
        return
    excluded = sorted(_VALUE[value] for step in steps for value in step["excludes"])
    _need(excluded == sorted({-1, 0, 1} - _ALLOWS[sign]), "the proof is of another sign")
    stable = methods == ["numerator"] and certificate["system"]["stability"] is True
    _need(holds == ("stable" if stable else "always"), "the proof is not of what `holds` says")
    for step in steps:
        values = {_VALUE[value] for value in step["excludes"]}
        _need(values, "a step excludes nothing")
        if stable:
            part = _between(system)
            _need(step["part"] == part.species, "the part is not the one from input to output")
            _refute(part, step["rows"], {0}, weak_is_strict=True, input_may_rest=True)
            _need(_numerator(part, step) * max(_ALLOWS[sign], key=abs) > 0, "wrong numerator sign")
        elif step["by"] == "evaluation":
            _need(values == {0} and "continuity" in methods, "an evaluation alone proves nothing")
            _need(_numerator(_between(system), step), "the numerator is zero")
        else:
            by_limit = step["by"] == "continuity" and 0 not in values
            _need(by_limit or step["by"] == "contradiction", "a step does not fit the claim")
            still = _still(system, step["moving"]) if "moving" in step else set()
            _refute(system, step["rows"], values, weak_is_strict=by_limit, still=still)


def _tie_output(name: str, stated: dict[str, Any]) -> None:
    """The system's output is the claim's. Release 1.0 left out its id, so its form must tell."""
    output, fault = stated["output"], "the system is about another output"
    parts = {key: value for key, value in output.items() if value and key != "id"}
    _need(isinstance(name, str) and output.get("id", name) == name, fault)
    _need(name not in stated["species"] or parts == {"species": {name: 1}}, fault)
    sources = {key: rate.get("reactions", [name]) for key, rate in stated["rates"].items()}
    _need(all(name in sources[key] for key in parts.get("rates", ())), fault)
    if any(name in rate.get("reactions", ()) for rate in stated["rates"].values()):
        _need(parts.keys() <= {"rates"}, fault)


def _tie_input(name: str, stated: dict[str, Any]) -> None:
    """The system's input is the claim's: a total shifts itself alone, and enters no rate."""
    fault = "the system is about another input"
    _need(isinstance(name, str) and stated.get("input", name) == name, fault)
    entered = {key for key, rate in stated["rates"].items() if "input" in rate}
    shifts, laws = stated["shifts"], stated["laws"]
    if name.startswith("total:"):
        _need(shifts and shifts[0]["input"] == "+" and not entered, fault)
        _need("input" not in stated["output"], fault)
        if any(law.startswith("reduced:") for law in laws):  # Another basis moves with it.
            _need(shifts[0]["totals"].get(name, name not in laws) > 0, fault)
        else:
            _need(shifts[0]["totals"] == {name: 1}, fault)
    elif "input" not in stated:
        words = {k: re.findall(r"[\w.:]+", r.get("law", "")) for k, r in stated["rates"].items()}
        if readers := {key for key in words if name in words[key]}:
            _need(
                readers & entered or not (entered or any(s["input"] == "+" for s in shifts)), fault
            )


def _read(stated: dict[str, Any]) -> _System:
    """The stated system as equations, once it is seen to be sound and not always singular."""
    species = [f"species:{name}" for name in stated["species"]]
    _need(len(set(species)) == len(species), "a species is listed twice")

    def signs(entry: dict[str, Any]) -> Row:
        row = {f"species:{name}": sign for name, sign in entry.get("depends", {}).items()}
        _need(row.keys() <= set(species), "a dependence names no species")
        row |= {"input": entry["input"]} if "input" in entry else {}
        _need(all(sign in _ALLOWS and sign != "0" for sign in row.values()), "a sign is not one")
        return row

    def weights(kind: str, entries: Row, known: Any) -> Row:
        _need(all(name in known for name in entries), f"an entry names no {kind}")
        return {f"{kind}:{name}": _number(weight) for name, weight in entries.items()}

    names, rates, output = set(stated["species"]), stated["rates"], stated["output"]
    laws = {f"law:{name}": weights("species", law, names) for name, law in stated["laws"].items()}
    columns = {f"rate:{k}": weights("species", r["changes"], names) for k, r in rates.items()}
    for law in laws.values():
        _need(not any(_dot(law, column) for column in columns.values()), "a law is not conserved")
    _need(_rank(laws.values()) == len(laws), "the laws are not independent")

    linear: dict[str, Row] = {f"balance:{name}": {} for name in stated["species"]} | laws
    signed = {f"rate:{name}": signs(rate) for name, rate in rates.items()}
    for rate, column in columns.items():
        for name, weight in column.items():
            linear[_balance(name)][rate] = weight
    for index, shift in enumerate(stated["shifts"], 1):
        signed[f"shift:{index}"] = signs({"input": shift["input"]})
        for name, weight in weights("law", shift["totals"], stated["laws"]).items():
            linear[name][f"shift:{index}"] = -weight
    linear["output"] = weights("species", output.get("species", {}), names)
    linear["output"] |= weights("rate", output.get("rates", {}), rates) | {"output": -1}
    if signs(output):
        signed["rest"], linear["output"]["rest"] = signs(output), 1
    _need(all(all(row.values()) for row in linear.values()), "a coefficient is zero")
    constraints = {f"constraint:{name}": signs(g) for name, g in stated["constraints"].items()}
    system = _System(species, linear, signed, constraints)
    draw = random.Random(0).getrandbits
    # This also shows that no conservation law is missing.
    _need_regular(system, {name: {q: draw(60) for q in row} for name, row in signed.items()})
    return system


def _between(system: _System) -> _System:
    """The subsystem of the species that the input reaches and that reach the output."""
    edges = {(q, name) for name, row in system.signed.items() for q in row}
    edges |= {(_balance(name), name) for name in system.species}
    for name, row in system.linear.items():
        edges |= {(q, name) for q in row}
        if name.startswith("law:"):
            edges |= {(name, q) for q in row if q.startswith("species:")}
    inside = _reach("input", edges) & _reach("output", {(b, a) for a, b in edges})
    species = [name for name in system.species if name in inside]
    kept = {*inside, *map(_balance, species), "output"}

    def cut(rows: dict[str, Row]) -> dict[str, Row]:
        return {n: {q: x for q, x in r.items() if q in kept} for n, r in rows.items() if n in kept}

    return _System(species, cut(system.linear), cut(system.signed), {})


def _reach(start: str, edges: set[tuple[str, str]]) -> set[str]:
    seen = {start}
    while fresh := {b for a, b in edges if a in seen} - seen:
        seen |= fresh
    return seen


def _still(system: _System, moving: list[str]) -> set[str]:
    """The species outside ``moving``, if a count shows that the response lies inside.

    With only these species moving, the equations that are left have the rank counted here at
    most. Their solution is unique, so if there are as many unknowns it also exists.
    """
    _need(set(moving) <= set(system.species), "`moving` names no species")
    stirred = {*moving, "input"}
    active = {name for name, row in system.signed.items() if stirred & row.keys()} | stirred
    equations = [row for name, row in system.linear.items() if name != "output"]
    rank = _rank({q: x for q, x in row.items() if q in active} for row in equations)
    _need(rank == len(set(moving)), "the count does not confine the response to `moving`")
    return set(system.species) - stirred


def _refute(
    system: _System,
    rows: list[Any],
    values: set[int],
    weak_is_strict: bool,
    input_may_rest: bool = False,
    still: Iterable[str] = (),
) -> None:
    """No signs with the output's among ``values`` pass the XNOR test of every relation."""
    relations = [{**row, name: "-"} for name, row in system.signed.items()]
    relations += [] if weak_is_strict else system.constraints.values()
    exact = [system.linear["output"]]
    for row in rows:
        exact.append(_sum((_number(x), system.linear[n]) for n, x in row["multipliers"].items()))
        stated = {q: _number(x) for q, x in row["terms"].items()}
        _need(exact[-1] == stated, "a row is not the sum that its multipliers give")
    relations += [{q: "+" if x > 0 else "-" for q, x in row.items()} for row in exact]

    fresh = count(1).__next__
    names = dict.fromkeys(["input", *system.species, *system.signed, "output"])
    has = {q: {value: fresh() for value in (-1, 0, 1)} for q in names}
    clauses = [list(each.values()) for each in has.values()]
    clauses += [[-a, -b] for each in has.values() for a, b in combinations(each.values(), 2)]
    for relation in relations:
        mixed = fresh()  # some term is not zero, so there must be terms of both signs
        for side in (1, -1):
            terms = [has[q][side * v] for q, sign in relation.items() for v in _ALLOWS[sign] if v]
            clauses.append([-mixed, *terms])
        for q, sign in relation.items():
            if sign in ("+", "-") or (weak_is_strict and sign != "?"):
                clauses.append([has[q][0], mixed])
    clauses += [[has[q][0]] for q in still]
    clauses += [[has["output"][value] for value in values], [-has["input"][-1]]]
    clauses.append([has["input"][1], *(-has[q][0] for q in system.species if input_may_rest)])
    with Solver(name="cadical153", bootstrap_with=clauses) as solver:
        _need(not solver.solve(), "the rows leave room for a sign that the claim excludes")


def _numerator(system: _System, step: dict[str, Any]) -> Fraction:
    """Cramer's numerator at the step's magnitudes. To exclude 0, weak entries must be zero."""
    magnitudes = _magnitudes(system.signed, step["magnitudes"], weakest="0" in step["excludes"])
    pivots = _eliminate(_matrix(system, magnitudes))
    place = {name: i for i, name in enumerate([*system.species, "input"])}
    swaps = sum(place[a] > place[b] for a, b in combinations(pivots, 2))
    value = (-1) ** swaps * prod(pivots.values()) * (len(pivots) == len(place))
    _need(value == _number(step["numerator"]), "the numerator has another value")
    return Fraction(value)


def _witness(system: _System, step: dict[str, Any]) -> Fraction:
    """The output's response, once the witness is seen to be the one solution of its system."""
    magnitudes = _magnitudes(system.signed | system.constraints, step["magnitudes"], weakest=False)
    _need(step["response"].keys() == {*system.species, "output"}, "a response is incomplete")
    values = {name: _number(x) for name, x in step["response"].items()} | {"input": Fraction(1)}
    values |= {name: _dot(magnitudes[name], values) for name in system.signed}
    equations = [*system.linear.values(), *(magnitudes[name] for name in system.constraints)]
    _need(not any(_dot(row, values) for row in equations), "a witness does not solve its system")
    _need_regular(system, magnitudes)
    return values["output"]


def _magnitudes(signed: dict[str, Row], stated: dict[str, Row], weakest: bool) -> dict[str, Row]:
    given = {name: {q: _number(x) for q, x in row.items()} for name, row in stated.items()}
    entries = {(name, q): sign for name, row in signed.items() for q, sign in row.items()}
    _need({(n, q) for n, row in given.items() for q in row} == set(entries), "wrong dependences")
    for (name, q), sign in entries.items():
        allowed = {0} if weakest and sign in ("0+", "0-") else _ALLOWS[sign]
        value = given[name][q]
        _need((value > 0) - (value < 0) in allowed, "a magnitude has the wrong sign")
    return {name: given.get(name, {}) for name in signed}


def _matrix(system: _System, magnitudes: dict[str, Row]) -> list[Row]:
    """The rows of -J + WᵀW, each with its entry for the input, and then the output's row."""
    forms = {name: {name: 1} for name in system.species} | magnitudes | {"output": {}}
    expanded = {n: _sum((x, forms[q]) for q, x in row.items()) for n, row in system.linear.items()}
    laws = [(row, expanded[name]) for name, row in system.linear.items() if name.startswith("law:")]
    rows = []
    for name in system.species:
        balance = expanded[_balance(name)]
        rows.append(_sum([(-1, balance), *((law[name], f) for law, f in laws if name in law)]))
    return [*rows, expanded["output"]]


def _need_regular(system: _System, magnitudes: dict[str, Row]) -> None:
    """A determinant that is not zero modulo a prime is not zero."""
    rows = [
        {q: x.numerator * pow(x.denominator, -1, _PRIME) for q, x in row.items() if q != "input"}
        for row in _matrix(system, magnitudes)[:-1]
    ]
    _need(len(_eliminate(rows, _PRIME)) == len(rows), "the system is singular")


def _eliminate(rows: Iterable[Row], prime: int = 0) -> Row:
    """Gaussian elimination: the pivots by column, in the order of their rows."""
    done: dict[str, Row] = {}
    for row in rows:
        row = _sum([(1, row)], prime)
        for column, other in done.items():
            if column in row:
                inverse = pow(other[column], -1, prime) if prime else Fraction(1) / other[column]
                row = _sum([(1, row), (-row[column] * inverse, other)], prime)
        if row:
            done[next(iter(row))] = row
    return {column: row[column] for column, row in done.items()}


def _balance(species: str) -> str:
    return species.replace("species", "balance", 1)


def _rank(rows: Iterable[Row]) -> int:
    return len(_eliminate(rows))


def _sum(parts: Iterable[tuple[Any, Row]], prime: int = 0) -> Row:
    total: Row = {}
    for weight, row in parts:
        for key, value in row.items():
            total[key] = total.get(key, 0) + weight * value
    return {key: rest for key, x in total.items() if (rest := x % prime if prime else x)}


def _dot(row: Row, values: Row) -> Any:
    return sum(weight * values[key] for key, weight in row.items() if key in values)


def _number(written: Any) -> Any:
    """An integer, or a string such as "-3/7". Decimal reads integers of any length."""
    if type(written) is int:
        return written
    _need(re.fullmatch(r"-?[0-9]+(/[0-9]+)?", written), "a number is not an exact fraction")
    return Fraction(*(int(Decimal(part)) for part in written.split("/")))


def _need(condition: Any, fault: str) -> None:
    if not condition:
        raise CertificateError(fault)
