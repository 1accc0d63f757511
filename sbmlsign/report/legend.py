"""How each kind of cell looks and what it means, the same in every output."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from sbmlsign.report.names import counted
from sbmlsign.signs import LEANING, Sign
from sbmlsign.table import Cell, SignTable

CLAIM = (
    "A sign is proved for all positive parameter values: at every positive, non-degenerate "
    "steady state, a small increase of the input, all others held, moves the output that way."
)
STABLE = "at stable steady states"
#: Follows the symbol of a claim that simulation contradicts.
ALARM = "!"


@dataclass(frozen=True)
class Look:
    """``symbol`` alone tells the kinds apart; ``fill`` and ``ink`` are for pages and figures."""

    symbol: str
    meaning: str
    fill: str
    ink: str

    @property
    def glyph(self) -> str:
        """The symbol with a true minus, for where the font is known to have one."""
        return self.symbol.replace("-", "\N{MINUS SIGN}")


# Red against blue, told apart also by lightness, survives the common kinds of colour blindness.
_ALWAYS = {
    Sign.UP: Look("+", "rises", "#c4402a", "#ffffff"),
    Sign.DOWN: Look("-", "falls", "#1b5a9e", "#ffffff"),
    Sign.NOT_DOWN: Look("0+", "rises or stays", "#ee9470", "#3d0f04"),
    Sign.NOT_UP: Look("0-", "falls or stays", "#74abd8", "#06203d"),
    Sign.ZERO: Look("0", "no change", "#ffffff", "#70757c"),
}
_PALE = {
    Sign.UP: ("#fac7b0", "#7a1d0c"),
    Sign.DOWN: ("#b7d5ee", "#0d3766"),
    Sign.NOT_DOWN: ("#fde6da", "#7a1d0c"),
    Sign.NOT_UP: ("#deecf8", "#0d3766"),
    Sign.ZERO: ("#f8f6f0", "#666b72"),
}
#: Every kind of cell, in the order of the legend.
LOOKS = {
    **{Cell(sign, "always"): look for sign, look in _ALWAYS.items()},
    **{
        Cell(sign, "stable"): Look(f"({look.symbol})", f"{look.meaning} {STABLE}", *_PALE[sign])
        for sign, look in _ALWAYS.items()
    },
    Cell(Sign.AMBIGUOUS): Look("?", "ambiguous: the structure fixes no sign", "#e1e3e6", "#555a61"),
    Cell(Sign.UNDECIDED): Look("u", "undecided: the budget ran out", "#f6e58d", "#4d4200"),
}
#: The word for a sign that simulation saw: not a symbol, so that nobody takes it for a claim.
SEEN = {Sign.UP: "up", Sign.DOWN: "down", Sign.ZERO: "none"}


def kinds(cells: Iterable[Iterable[Cell]]) -> list[Cell]:
    """The kinds of cell that occur, in the order of the legend."""
    present = set(chain.from_iterable(cells))
    return [cell for cell in LOOKS if cell in present]


def seen(signs: Sequence[Sign]) -> str:
    """
    >>> seen([Sign.DOWN, Sign.UP])
    'up/down'
    """
    return "/".join(word for sign, word in SEEN.items() if sign in signs)


def tally(table: SignTable) -> str:
    """One line that counts the cells by what they say."""
    counts = Counter(chain.from_iterable(table.cells))
    signed = [cell for cell in counts if cell.sign in LEANING]
    parts = {
        "with a sign": sum(counts[cell] for cell in signed if cell.holds == "always"),
        f"with a sign {STABLE}": sum(counts[cell] for cell in signed if cell.holds == "stable"),
        "zero": sum(number for cell, number in counts.items() if cell.sign is Sign.ZERO),
        "ambiguous": counts[Cell(Sign.AMBIGUOUS)],
        "undecided": counts[Cell(Sign.UNDECIDED)],
    }
    size = f"{counted(len(table.inputs), 'input')}, {counted(len(table.outputs), 'output')}"
    said = ", ".join(f"{number:,} {what}" for what, number in parts.items() if number)
    return f"{size}; {counted(counts.total(), 'cell')}: {said}" if said else size


def claim(table: SignTable) -> str:
    """What a sign in this table means."""
    stable = any(cell.holds == "stable" for cell in kinds(table.cells))
    parentheses = " A sign in parentheses is proved only for stable steady states." * stable
    return CLAIM + parentheses + proviso(table)


def proviso(table: SignTable) -> str:
    assumes = any(finding.severity == "assumption" for finding in table.findings)
    return " All of this holds only under the assumptions given." * assumes


def refusal(table: SignTable) -> str:
    """Why there are no signs, or only those that a batch had decided when it stopped."""
    state = "Not finished" if table.cells else "Not analysed"
    return f"{state} ({table.status}): {table.reason or 'no reason was recorded'}"
