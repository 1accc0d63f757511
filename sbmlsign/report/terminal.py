"""Results in a terminal. Each ``print_`` function is a whole report, assumptions included."""

import io
from collections import Counter

from rich.console import Console

from sbmlsign.report import grid, legend, passages, verdicts
from sbmlsign.report.levers import levers
from sbmlsign.report.matrix import Matrix, matrix
from sbmlsign.report.names import counted, labels, plain
from sbmlsign.report.screen import Screen
from sbmlsign.signs import LEANING, Sign
from sbmlsign.table import SignTable

__all__ = ["plain", "print_levers", "print_patterns", "print_table", "to_text"]

_ELSEWHERE = (
    "For one input use --perturb, for one output sbmlsign levers, and to browse --format html."
)


def print_table(table: SignTable, console: Console) -> None:
    """All that the table holds: signs or patterns, totals, findings and validation."""
    screen = Screen(console)
    if passages.opening(screen, table):
        _matrix(screen, matrix(table))
        passages.moieties(screen, table)
    _close(screen, table)


def print_patterns(table: SignTable, console: Console) -> None:
    """The joint patterns of ``table.patterns``."""
    screen = Screen(console)
    if passages.opening(screen, table):
        _matrix(screen, matrix(table))
    _close(screen, table)


def print_levers(
    table: SignTable, output_index: int, direction: str | None, console: Console
) -> None:
    """The inputs with a proved effect on one output, by what an increase does.

    With a ``direction``, the inputs that lean the other way are listed as those to lower.
    """
    screen = Screen(console)
    if passages.opening(screen, table):
        _levers(screen, table, output_index, direction)
    passages.findings(screen, table)
    screen.flush()


def to_text(table: SignTable) -> str:
    """``print_table`` without colour, 100 columns wide."""
    stream = io.StringIO()
    console = Console(
        file=stream, width=100, color_system=None, force_jupyter=False, legacy_windows=False
    )
    print_table(table, console)
    return stream.getvalue().rstrip("\n")


def _close(screen: Screen, table: SignTable) -> None:
    if table.validation:
        verdicts.measured(screen, table)
    passages.findings(screen, table)
    if table.validation:
        verdicts.outcome(screen, table, table.validation)
    screen.flush()


def _matrix(screen: Screen, shown: Matrix) -> None:
    screen.prose(shown.summary)
    if shown.empty:
        return
    entries = [[passages.PIECES[cell] for cell in row] for row in shown.cells]
    wrong = [place for place, found in shown.measured.items() if found.verdict == "contradicted"]
    for i, j in wrong:
        entries[i][j] = (entries[i][j][0] + legend.ALARM, passages.ALARM_STYLE)
    dull = {piece for cell, piece in passages.PIECES.items() if cell.sign not in LEANING}
    rows, columns = shown.labels(grid.label_room(screen))
    briefs = [
        label if label == item.label else min(label, item.id, key=len)
        for item, label in zip(shown.rows, rows, strict=True)
        if item.kind != "pattern"
    ]
    blocks = grid.draw(screen, grid.Grid(shown.row_title, rows, columns, entries, dull, briefs))
    passages.key(screen, legend.kinds(shown.cells), alarm=bool(wrong))
    screen.prose(shown.meaning, "dim")
    if blocks > 2 and briefs:
        screen.prose(_ELSEWHERE, "dim")


def _levers(screen: Screen, table: SignTable, output: int, direction: str | None) -> None:
    target, inputs = labels(table.outputs)[output], labels(table.inputs)
    if direction is None:
        groups = {f"An increase raises {target}": "up", f"An increase lowers {target}": "down"}
    else:
        goal, other = ("raise", "down") if direction == "up" else ("lower", "up")
        groups = {
            f"To {goal} {target}, increase": direction,
            f"To {goal} {target}, decrease": other,
        }
    measured = table.validation.cells if table.validation else {}
    for heading, way in groups.items():
        rows = []
        for i, cell in levers(table, output, way):
            item = table.inputs[i]
            found = measured.get((item.id, table.outputs[output].id))
            rows.append(
                [
                    (inputs[i], ""),
                    (item.kind, ""),
                    passages.PIECES[cell],
                    (found.verdict or "" if found else "", ""),
                    ("" if inputs[i] == item.id else item.id, "dim"),
                ]
            )
        screen.heading(heading)
        if rows:
            screen.columns(("input", "kind", "if raised", "verdict", "id"), rows)
        else:
            screen.line(("  no input has this proved effect", ""))
    rest = Counter(row[output].sign for row in table.cells)
    words = {Sign.ZERO: "with no effect", Sign.AMBIGUOUS: "ambiguous", Sign.UNDECIDED: "undecided"}
    if others := [f"{counted(rest[sign], 'input')} {words[sign]}" for sign in words if rest[sign]]:
        screen.heading(f"Not listed: {', '.join(others)}.", "")
    if cells := [cell for _, cell in levers(table, output)]:
        passages.key(screen, legend.kinds([cells]))
        screen.prose(legend.claim(table), "dim")
