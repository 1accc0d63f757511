"""A result in long form, one cell a row: what CSV and data frames hold."""

from collections.abc import Callable, Iterator
from typing import Any

from sbmlsign.report import legend, remarks
from sbmlsign.report.matrix import Matrix, matrix
from sbmlsign.report.names import labels
from sbmlsign.table import SignTable

_CELL = ("input", "output", "sign", "holds", "input_name", "output_name", "assumptions")
_MEASURED = ("verdict", "sensitivity", "error", "seen", "cause")
_PATTERN = ("pattern", "complete")


def columns(table: SignTable) -> tuple[str, ...]:
    """The names of the columns. Those that a table has no use for are left out."""
    further = _PATTERN if table.patterns else _MEASURED if table.validation else ()
    return _CELL + further + ("warning",) * bool(table.alerts)


def rows(table: SignTable, text: Callable[[str], str] = str) -> Iterator[tuple[Any, ...]]:
    """The rows, with None for what is missing. All that a model can write goes through ``text``."""
    shown = matrix(table)
    assumed = text(" ".join(remarks.assumed(table)))
    alerts = [text(" ".join(remarks.alerts(table)))] * bool(table.alerts)
    names = [labels(items, 1000, shorthand=False) for items in (shown.rows, shown.columns)]
    sources = [(text(i.id), text(name)) for i, name in zip(shown.rows, names[0], strict=True)]
    targets = [(text(o.id), text(name)) for o, name in zip(shown.columns, names[1], strict=True)]
    if patterns := table.patterns:
        label = next((item.label for item in table.inputs if item.id == patterns.input), None)
        sources = [(text(patterns.input), text(label or patterns.input))] * len(sources)
    for i, ((source, source_name), row) in enumerate(zip(sources, shown.cells, strict=False)):
        for j, ((target, target_name), (sign, holds)) in enumerate(zip(targets, row, strict=True)):
            rest: tuple[Any, ...] = ()
            if patterns:
                holds, rest = None, (i + 1, patterns.complete)
            elif table.validation:
                rest = _measured(shown, i, j, text)
            rest += tuple(alerts)
            yield source, target, str(sign), holds, source_name, target_name, assumed, *rest


def _measured(shown: Matrix, i: int, j: int, text: Callable[[str], str]) -> tuple[Any, ...]:
    found = shown.measured.get((i, j))
    if found is None:
        return (None,) * len(_MEASURED)
    cause = text(found.cause) if found.cause else None
    return found.verdict, found.sensitivity, found.error, legend.seen(found.seen) or None, cause
