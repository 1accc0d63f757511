"""Results as JSON, there and back. ``result.schema.json`` describes the format."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from sbmlsign.errors import ReadError
from sbmlsign.findings import Finding, Severity
from sbmlsign.signs import Sign
from sbmlsign.table import (
    Cell,
    Holds,
    Item,
    Measurement,
    Moiety,
    Patterns,
    SignTable,
    Validation,
    Verdict,
    Witness,
)

#: Raised only by a change that an older reader would misread; new fields are no such change.
FORMAT = 1

_encode = json.JSONEncoder(allow_nan=False).encode
_CELLS = {
    (sign.value, holds): Cell(sign, holds)
    for sign in Sign
    for holds in ((None,) if sign in (Sign.AMBIGUOUS, Sign.UNDECIDED) else get_args(Holds))
}


def to_dict(table: SignTable) -> dict[str, Any]:
    """The result in plain dicts, lists, strings and finite numbers."""
    measured = table.validation.cells if table.validation else {}
    signs = []
    for source, row in zip(table.inputs, table.cells, strict=False):
        for target, (sign, holds) in zip(table.outputs, row, strict=True):
            entry = {"input": source.id, "output": target.id, "sign": str(sign), "holds": holds}
            if measured and (source.id, target.id) in measured:
                entry |= _ready(asdict(measured[source.id, target.id]))
            signs.append(entry)
    return _head(table) | {"signs": signs}


def to_json(table: SignTable, extra: Mapping[str, Any] | None = None) -> str:
    """The text of ``to_dict``, one cell a line, with the caller's ``extra`` top-level fields."""
    fields = [_field(key, value) for key, value in (_head(table) | _ready(extra or {})).items()]
    return _object([*fields, _list_field("signs", _sign_lines(table))])


def dumps(data: Mapping[str, Any]) -> str:
    """Any JSON-ready mapping, laid out as a result is.

    >>> print(dumps({"species": ["A", "B"], "rows": [{"A": 1}, {"B": 2}]}), end="")
    {
      "species": ["A", "B"],
      "rows": [
        {"A": 1},
        {"B": 2}
      ]
    }
    """
    return _object(_field(key, value) for key, value in data.items())


def _object(fields: Iterable[str]) -> str:
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _field(key: str, value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return _list_field(key, map(_encode, value))
    return f"  {_encode(key)}: {_encode(value)}"


def _list_field(key: str, lines: Iterable[str]) -> str:
    body = ",\n    ".join(lines)
    return f"  {_encode(key)}: [\n    {body}\n  ]" if body else f"  {_encode(key)}: []"


def _sign_lines(table: SignTable) -> Iterator[str]:
    """Each id and each kind of cell is encoded once, since a table may have a million cells."""
    measured = table.validation.cells if table.validation else {}
    targets = [(item.id, f'"output": {_encode(item.id)}') for item in table.outputs]
    claims = {
        cell: f'"sign": {_encode(cell.sign)}, "holds": {_encode(cell.holds)}'
        for cell in set().union(*table.cells)
    }
    for source, row in zip(table.inputs, table.cells, strict=False):
        start = f'{{"input": {_encode(source.id)}'
        for (target, middle), cell in zip(targets, row, strict=True):
            found = measured.get((source.id, target)) if measured else None
            end = ", " + _encode(_ready(asdict(found)))[1:] if found else "}"
            yield f"{start}, {middle}, {claims[cell]}{end}"


def _head(table: SignTable) -> dict[str, Any]:
    head: dict[str, Any] = {
        "format": FORMAT,
        "model": table.model,
        "name": table.name,
        "status": table.status,
        "reason": table.reason,
        "species": table.species,
        "absent": table.absent,
        "moieties": [vars(moiety) for moiety in table.moieties],
        "findings": [vars(finding) for finding in table.findings],
        "inputs": [vars(item) for item in table.inputs],
        "outputs": [vars(item) for item in table.outputs],
    }
    if table.options:
        head["options"] = table.options
    if table.witness:
        head["witness"] = vars(table.witness)
    if validation := table.validation:
        head["validation"] = {verdict: validation.count(verdict) for verdict in get_args(Verdict)}
        head["validation"] |= {k: v for k, v in vars(validation).items() if k != "cells"}
    if patterns := table.patterns:
        head |= {
            "pattern_input": patterns.input,
            "pattern_method": patterns.method,
            "patterns": patterns.vectors,
            "complete": patterns.complete,
        }
    return _ready(head)


def _ready(value: Any) -> Any:
    """A copy in JSON's own types. Strict JSON has no NaN or infinity, so they become null."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _ready(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_ready(entry) for entry in value]
    return value


def read(path: str | os.PathLike[str]) -> SignTable:
    """The result saved in a file. Raises ReadError for anything else."""
    name = repr(os.fspath(path))
    try:
        content = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise ReadError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from error
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ReadError(f"{name} is not a saved result: {_diagnose(content)}") from error
    return from_dict(data, name)


def _diagnose(content: bytes) -> str:
    start = content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
    if not start:
        return "the file is empty"
    if start.startswith(b"{"):
        return "its JSON is cut off or damaged"
    return "it is not JSON; only --format json loads again, and a model goes to analyze"


def from_dict(data: Any, name: str = "the data") -> SignTable:
    """The inverse of ``to_dict``. Unknown fields are skipped; ``name`` is for the messages."""
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise ReadError(f"{name} is not a result of sbmlsign: it has no 'format' number")
    if version > FORMAT:
        raise ReadError(
            f"{name} is in format {version}, and this sbmlsign reads up to format {FORMAT}: "
            "upgrade sbmlsign"
        )
    try:
        return _table(data)
    except (ValueError, OverflowError) as error:
        raise ReadError(f"{name} is not a whole result of sbmlsign: {error}") from error


def _get(entry: Mapping[str, Any], key: str, kind: Any) -> Any:
    """A field of this type, or one of these values. A missing field counts as null."""
    value = entry.get(key)
    if not (value in kind if isinstance(kind, tuple) else isinstance(value, kind)):
        raise ValueError(f"{key!r} is {'not valid' if key in entry else 'missing'}")
    return value


def _each(entry: Mapping[str, Any], key: str, kind: type) -> tuple[Any, ...]:
    values = _get(entry, key, list)
    if not all(isinstance(value, kind) for value in values):
        raise ValueError(f"an entry of {key!r} is not valid")
    return tuple(values)


def _number(entry: Mapping[str, Any], key: str) -> float | None:
    value = _get(entry, key, float | int | None)
    return None if value is None else float(value)


def _sign(value: Any) -> Sign:
    if value not in tuple(Sign):
        raise ValueError(f"{ascii(value)[:40]} is not a sign")
    return Sign(value)


def _table(data: Mapping[str, Any]) -> SignTable:
    inputs, outputs = _items(data, "inputs"), _items(data, "outputs")
    signs = _each(data, "signs", dict)
    return SignTable(
        model=_get(data, "model", str),
        status=_get(data, "status", str),
        reason=_get(data, "reason", str | None),
        name=_get(data, "name", str),
        species=_each(data, "species", str),
        absent=_each(data, "absent", str),
        moieties=tuple(map(_moiety, _each(data, "moieties", dict))),
        findings=tuple(map(_finding, _each(data, "findings", dict))),
        inputs=inputs,
        outputs=outputs,
        cells=_cells(signs, inputs, outputs),
        validation=_validation(data, signs) if "validation" in data else None,
        patterns=_patterns(data) if "patterns" in data else None,
        witness=_witness(_get(data, "witness", dict)) if "witness" in data else None,
        options=_get(data, "options", dict | None) or {},
    )


def _items(data: Mapping[str, Any], key: str) -> tuple[Item, ...]:
    return tuple(
        Item(
            _get(e, "id", str), _get(e, "kind", str), _get(e, "name", str), _each(e, "aliases", str)
        )
        for e in _each(data, key, dict)
    )


def _witness(entry: Mapping[str, Any]) -> Witness:
    state, values = (_get(entry, key, dict) for key in ("state", "values"))
    return Witness(state, values, _get(entry, "stable", bool | None))


def _moiety(entry: Mapping[str, Any]) -> Moiety:
    weights = _get(entry, "coefficients", dict)
    weights = {species: _get(weights, species, int) for species in weights}
    return Moiety(_get(entry, "id", str), weights, _get(entry, "transient", bool))


def _finding(entry: Mapping[str, Any]) -> Finding:
    code, subject, message = (_get(entry, key, str) for key in ("code", "subject", "message"))
    return Finding(code, subject, message, _get(entry, "severity", get_args(Severity)))


def _cells(
    signs: tuple[Any, ...], inputs: tuple[Item, ...], outputs: tuple[Item, ...]
) -> tuple[tuple[Cell, ...], ...]:
    """Cells are placed by their ids, so a file whose lines were sorted still reads right."""
    if not signs:
        return ()
    if len(signs) != len(inputs) * len(outputs):
        raise ValueError("'signs' does not have one entry for each input and output")
    rows: dict[str, dict[str, Cell]] = {item.id: {} for item in inputs}
    try:
        for entry in signs:
            rows[entry["input"]][entry["output"]] = _CELLS[entry["sign"], entry["holds"]]
        return tuple(tuple([rows[i.id][o.id] for o in outputs]) for i in inputs)
    except (KeyError, TypeError) as error:
        raise ValueError("an entry of 'signs' is not valid") from error


def _validation(data: Mapping[str, Any], signs: tuple[Any, ...]) -> Validation:
    summary = _get(data, "validation", dict)
    runs, contradictions = _each(summary, "runs", dict), _each(summary, "contradictions", dict)
    for run in runs:
        _get(run, "sample", int | None), _get(run, "outcome", str), _get(run, "message", str | None)
    for entry in contradictions:
        _get(entry, "input", str), _get(entry, "output", str), _get(entry, "message", str)
    cells = {(e["input"], e["output"]): _measurement(e) for e in signs if "verdict" in e}
    samples, seed = _get(summary, "samples", int), _get(summary, "seed", int)
    return Validation(cells, samples, seed, runs, contradictions)


def _measurement(entry: Mapping[str, Any]) -> Measurement:
    return Measurement(
        _get(entry, "verdict", (*get_args(Verdict), None)),
        _number(entry, "sensitivity"),
        _number(entry, "error"),
        tuple(map(_sign, _each(entry, "seen", str))),
        _get(entry, "cause", str | None),
    )


def _patterns(data: Mapping[str, Any]) -> Patterns:
    vectors = _each(data, "patterns", dict)
    if any(vector.keys() != vectors[0].keys() for vector in vectors):
        raise ValueError("the entries of 'patterns' name different outputs")
    return Patterns(
        _get(data, "pattern_input", str),
        _get(data, "pattern_method", str),
        tuple({key: _sign(value) for key, value in vector.items()} for vector in vectors),
        _get(data, "complete", bool),
    )
