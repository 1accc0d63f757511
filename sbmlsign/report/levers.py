"""The reverse question: which inputs have a proved effect on one output?"""

from sbmlsign.errors import UsageError
from sbmlsign.signs import LEANING
from sbmlsign.table import Cell, SignTable

_WAYS = {None: (1, -1), "up": (1,), "down": (-1,)}


def levers(table: SignTable, output: int, direction: str | None = None) -> list[tuple[int, Cell]]:
    """The rows with a sign in this column; with a ``direction``, those that lean that way."""
    if direction not in _WAYS:
        raise UsageError(f"the direction is 'up' or 'down', not {direction!r}")
    column = (row[output] for row in table.cells)
    return [
        (i, cell) for i, cell in enumerate(column) if LEANING.get(cell.sign) in _WAYS[direction]
    ]
