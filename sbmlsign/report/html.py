"""Results as one self-contained web page, and as a matrix in a notebook."""

import shlex
from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sbmlsign.report import explanations, legend, measurements, remarks
from sbmlsign.report.matrix import Matrix, matrix
from sbmlsign.report.names import joined, line, plain, title, totals
from sbmlsign.signs import LEANING
from sbmlsign.table import Item, SignTable

#: A browser lays out about this many cells at once; the page reveals further rows on request.
PAGE_CELLS = 30_000
#: The part of a matrix that a notebook shows.
NOTEBOOK_ROWS, NOTEBOOK_COLUMNS = 60, 60
_LABEL = 40
#: One letter for each kind of cell keeps a large page small. Verdicts are capitals.
_CLASS = dict(zip(legend.LOOKS, "abcdefghijkl", strict=True))
_VERDICT = {"confirmed": "Y", "contradicted": "X", "inconclusive": "Q"}


class _Row(NamedTuple):
    item: Item
    label: str
    cells: Markup


def to_html(table: SignTable, explain: explanations.Explain | None = None) -> str:
    """The page. ``explain(input index, output index)`` gives the text shown on a click."""
    shown = matrix(table)
    script = (files(__package__) / "templates" / "page.js").read_text("utf-8")
    rows_at_once = max(1, PAGE_CELLS // max(1, len(shown.columns)))
    phrases: dict[str, int] = {}
    data = {
        "rowsAtOnce": rows_at_once,
        "rows": [_for_script(item) for item in shown.rows],
        "columns": [_for_script(item) for item in shown.columns],
        "meanings": {_CLASS[cell]: look.meaning for cell, look in legend.LOOKS.items()},
        "signed": [_CLASS[cell] for cell in legend.LOOKS if cell.sign in LEANING],
        "patterns": bool(table.patterns),
        "explained": explanations.gather(table, explain)
        if explain and not table.patterns
        else None,
        "measured": {
            f"{i},{j}": phrases.setdefault(measurements.describe(found), len(phrases))
            for (i, j), found in shown.measured.items()
        },
        "phrases": list(phrases),
    }
    return (
        _templates()
        .get_template("page.html")
        .render(
            _context(table, shown, len(shown.rows), len(shown.columns), tips=False),
            data=data,
            rows_at_once=rows_at_once,
            script=Markup(script),
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
    )


def notebook_html(table: SignTable) -> str:
    """The matrix with its legend and assumptions. It has no script, which notebooks would drop."""
    context = _context(table, matrix(table), NOTEBOOK_ROWS, NOTEBOOK_COLUMNS, tips=True)
    return _templates().get_template("notebook.html").render(context)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("sbmlsign.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["line"] = line
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _context(
    table: SignTable, shown: Matrix, height: int, width: int, tips: bool
) -> dict[str, Any]:
    """What both templates show, with the first ``height`` rows and ``width`` columns."""
    row_labels, column_labels = shown.labels(_LABEL)
    verdicts = {found.verdict for found in shown.measured.values()}
    context: dict[str, Any] = {
        "title": title(table),
        "alerts": remarks.alerts(table),
        "refusal": line(legend.refusal(table)) if table.status != "analysed" else None,
        "matrix": shown,
        "rows": list(_rows(shown, row_labels[:height], width, tips)),
        "columns": list(zip(shown.columns, column_labels[:width], strict=False)),
        "upright": max(map(len, column_labels[:width]), default=0) <= 3,
        "looks": {_CLASS[cell]: look for cell, look in legend.LOOKS.items()},
        "present": [_CLASS[cell] for cell in legend.kinds(shown.cells)],
        "verdicts": {mark: verdict for verdict, mark in _VERDICT.items() if verdict in verdicts},
        "totals": totals(table),
        "absent": remarks.absent(table),
        "findings": dict(remarks.sections(table)),
        "headings": remarks.HEADINGS,
        "validation": None,
    }
    if validation := table.validation:
        context["validation"] = {
            "headline": measurements.headline(validation),
            "lines": [*measurements.runs(validation), *measurements.causes(validation)],
            "contradictions": measurements.contradictions(table, validation),
            "sensitivity": measurements.SENSITIVITY,
        }
    return context


def _rows(shown: Matrix, labels: Sequence[str], width: int, tips: bool) -> Iterator[_Row]:
    """Cells are joined here, since a template's loop is slow for a million of them."""
    usual = {cell: f"<td class={_CLASS[cell]}>{look.glyph}" for cell, look in legend.LOOKS.items()}
    for i, (item, label, row) in enumerate(zip(shown.rows, labels, shown.cells, strict=False)):
        cells = [usual[cell] for cell in row[:width]]
        for j, cell in enumerate(row[:width] if shown.measured else ()):
            if found := shown.measured.get((i, j)):
                classes = f"{_CLASS[cell]} {_VERDICT.get(found.verdict or '', '')}".strip()
                tip = Markup(' title="{}"').format(measurements.describe(found)) if tips else ""
                alarm = legend.ALARM if found.verdict == "contradicted" else ""
                cells[j] = f'<td class="{classes}"{tip}>{legend.LOOKS[cell].glyph}{alarm}'
        yield _Row(item, label, Markup("".join(cells)))


def _for_script(item: Item) -> dict[str, str]:
    """``word`` is the id as a shell must see it."""
    id_ = plain(item.id)
    entry = {"id": id_, "kind": plain(item.kind), "name": line(item.name)}
    entry |= {
        "also": joined(item.aliases),
        "word": shlex.quote(id_) if shlex.quote(id_) != id_ else "",
    }
    return {key: value for key, value in entry.items() if value}
