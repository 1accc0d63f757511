"""Chooses the explanations that a page carries, within a budget that does not depend on time."""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any

from sbmlsign.errors import SbmlSignError
from sbmlsign.report.names import glossed, plain, sbml_names
from sbmlsign.signs import LEANING, Sign
from sbmlsign.table import Cell, SignTable

Explain = Callable[[int, int], str]

#: The most cells explained: those with a sign, then those that are ``?``, then zeros.
SIGNED, AMBIGUOUS, ZEROS = 2000, 1000, 500
#: With more outputs than this each explanation costs more, and the numbers above shrink to match.
FULL_SHARE = 50
#: No more cells are explained once the text is this long.
CHARACTERS = 600_000


def gather(table: SignTable, explain: Explain) -> dict[str, Any]:
    """``lines`` holds each distinct line once, and ``cells`` their numbers by ``row,column``."""
    lines: dict[str, int] = {}
    chosen: dict[str, list[int]] = {}
    size, names = 0, sbml_names(table)
    for i, j in _order(table.cells, min(1, FULL_SHARE / max(1, len(table.outputs)))):
        try:
            text = [plain(glossed(part, names)) for part in explain(i, j).splitlines()]
        except SbmlSignError:
            continue  # The page then shows the command, which will say what is in the way.
        size += sum(len(part) + 8 for part in set(text) - lines.keys()) + 5 * len(text)
        if size > CHARACTERS:
            break
        if text:
            chosen[f"{i},{j}"] = [lines.setdefault(part, len(lines)) for part in text]
    return {"lines": list(lines), "cells": chosen}


def _order(cells: Sequence[Sequence[Cell]], share: float) -> Iterator[tuple[int, int]]:
    """Signed cells go row by row, so totals come first. The others are spread over the rows."""

    def places(signs: Container[Sign]) -> list[Iterator[tuple[int, int]]]:
        return [_in_row(i, row, signs) for i, row in enumerate(cells)]

    yield from islice((place for row in places(LEANING) for place in row), int(SIGNED * share))
    for sign, most in ((Sign.AMBIGUOUS, AMBIGUOUS), (Sign.ZERO, ZEROS)):
        rounds = zip_longest(*places((sign,)))
        yield from islice((place for turn in rounds for place in turn if place), int(most * share))


def _in_row(i: int, row: Sequence[Cell], signs: Container[Sign]) -> Iterator[tuple[int, int]]:
    return ((i, j) for j, cell in enumerate(row) if cell.sign in signs)
