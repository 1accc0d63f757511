"""The object that users hold. It hands its table to the parts that show, explain and check it."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.findings import Finding
from sbmlsign.names import resolve
from sbmlsign.signs import Sign
from sbmlsign.structure.study import Study
from sbmlsign.table import Cell, Holds, Moiety, Patterns, SignTable, Validation

if TYPE_CHECKING:
    from sbmlsign.explain.explain import Explainer, Explanation

#: A page holds whole arguments for a model this small, and short ones for any other.
_FEW_SPECIES, _FEW_CELLS = 12, 300


def deadline_after(seconds: float | None) -> float | None:
    if seconds is None:
        return None
    if not isinstance(seconds, int | float) or math.isnan(seconds) or seconds <= 0:
        raise UsageError(f"the time limit is a positive number of seconds, not {seconds!r}")
    return time.monotonic() + seconds


class Result:
    """The signs of a model, as ``analyze``, ``check`` and ``load`` return them.

    Inputs and outputs may be given by id or by SBML name.
    """

    def __init__(self, table: SignTable, study: Study | None = None, document: Any = None) -> None:
        self._table, self._study, self._document = table, study, document

    @property
    def model(self) -> str:
        return self._table.model

    @property
    def status(self) -> str:
        """``analysed``, or why not: ``no-steady-state``, ``degenerate`` or ``unsupported``."""
        return self._table.status

    @property
    def reason(self) -> str | None:
        return self._table.reason

    @property
    def species(self) -> tuple[str, ...]:
        """The state variables analysed."""
        return self._table.species

    @property
    def absent(self) -> tuple[str, ...]:
        """The species taken to be zero at the steady state."""
        return self._table.absent

    @property
    def moieties(self) -> tuple[Moiety, ...]:
        return self._table.moieties

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._table.findings

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(item.id for item in self._table.inputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(item.id for item in self._table.outputs)

    @property
    def validation(self) -> Validation | None:
        """What the last call of ``validate`` found."""
        return self._table.validation

    def sign(self, input: str, output: str) -> Sign:
        """The response of ``output`` to an increase of ``input``."""
        row, column = self._position(input, output)
        return self._table.cells[row][column].sign

    def holds(self, input: str, output: str) -> Holds | None:
        """``always``, ``stable`` (at stable steady states), or None where nothing is claimed."""
        row, column = self._position(input, output)
        return self._table.cells[row][column].holds

    def levers(self, output: str, direction: str | None = None) -> list[tuple[str, Cell]]:
        """The inputs with a proved effect on ``output``, each with its cell.

        With ``direction`` ``"up"`` or ``"down"``, those whose increase moves it that way.
        """
        from sbmlsign.report.levers import levers

        table = self._decided()
        rows = levers(table, resolve(output, table.outputs, "output"), direction)
        return [(table.inputs[row].id, cell) for row, cell in rows]

    def explain(self, input: str, output: str) -> Explanation:
        """The reason for a cell: ``str()`` is the argument and ``to_dict()`` the certificate."""
        position = self._position(input, output)
        return self._explainer.explain(*position)

    def patterns(
        self,
        input: str,
        *,
        method: str = "exact",
        rows: str = "sparse",
        limit: int = 1000,
        time_limit: float | None = None,
    ) -> Patterns:
        """The sign vectors that can occur together when ``input`` rises, up to ``limit`` of them.

        ``method="sieve"`` is the paper's procedure, with ``rows`` sparse, lp or milp.
        """
        study = self._analysed("list patterns")
        row = resolve(input, self._table.inputs, "input")
        if not isinstance(limit, int) or limit < 1:
            raise UsageError(f"the limit is a positive whole number, not {limit!r}")
        if method == "sieve":
            from sbmlsign.paper.sieve import sieve_patterns

            return sieve_patterns(study, row, rows, limit)
        if method != "exact":
            raise UsageError(f"the method is 'exact' or 'sieve', not {method!r}")
        from sbmlsign.engine.patterns import exact_patterns

        return exact_patterns(study.joint(), row, limit, deadline_after(time_limit))

    def validate(
        self,
        *,
        samples: int = 0,
        seed: int = 0,
        time_limit: float | None = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> Validation:
        """Check the claims in tellurium, at the model's values and at ``samples`` random sets.

        The outcome is also kept on this result, and shows in everything that it writes.
        """
        from sbmlsign.validation.check import validate

        study, table = self._analysed("validate"), self._decided()
        if self._document is None:
            raise UsageError(
                "a Network has no values to simulate; validate an SBML or Antimony model"
            )
        text = self._document if isinstance(self._document, str) else self._document.text()
        validation = validate(
            study, table, text, samples=samples, seed=seed, time_limit=time_limit, progress=progress
        )
        self._table = replace(table, validation=validation)
        return validation

    def to_dict(self) -> dict[str, Any]:
        from sbmlsign.report.serial import to_dict

        return to_dict(self._table)

    def to_json(self) -> str:
        from sbmlsign.report.serial import to_json

        return to_json(self._table)

    def to_csv(self) -> str:
        from sbmlsign.report.csv import to_csv

        return to_csv(self._table)

    def to_html(self) -> str:
        """One self-contained page."""
        from sbmlsign.report.html import to_html

        table = self._table
        if not (self._study and self._study.problems and table.cells):
            return to_html(table)
        if len(table.species) > _FEW_SPECIES or len(table.inputs) * len(table.outputs) > _FEW_CELLS:
            return to_html(table, self._explainer.brief)
        return to_html(table, lambda row, column: str(self._explainer.explain(row, column)))

    def to_frame(self) -> Any:
        """A pandas DataFrame of the signs (extra ``frame``)."""
        from sbmlsign.report.frame import to_frame

        return to_frame(self._table)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A matplotlib figure, also saved to ``path`` as PNG, SVG or PDF (extra ``plot``)."""
        from sbmlsign.report.figure import plot

        return plot(self._table, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that ``sbmlsign.load`` opens."""
        from sbmlsign.files import write_atomically

        write_atomically(path, self.to_json())

    def __str__(self) -> str:
        from sbmlsign.report.terminal import to_text

        return to_text(self._table)

    def __repr__(self) -> str:
        size = f"{len(self._table.inputs)} inputs, {len(self._table.outputs)} outputs"
        return f"<Result of {self.model!r}: {self.status}, {size}>"

    def _repr_html_(self) -> str:
        from sbmlsign.report.html import notebook_html

        return notebook_html(self._table)

    def __reduce__(self) -> tuple[Any, ...]:
        # libsbml's documents cannot be pickled, so their text goes instead.
        text = self._document.text() if hasattr(self._document, "text") else self._document
        return Result, (self._table, self._study, text)

    @cached_property
    def _explainer(self) -> Explainer:
        from sbmlsign.explain.explain import Explainer

        return Explainer(self._analysed("explain"), self._table)

    def _decided(self) -> SignTable:
        table = self._table
        if table.status != "analysed" and not table.cells:
            raise NotApplicableError(f"there are no signs: {table.reason}", table.status)
        if table.inputs and not table.cells:
            raise UsageError("check decides no signs; use analyze")
        return table

    def _analysed(self, purpose: str) -> Study:
        if self._study is None:
            raise UsageError(f"a loaded result has no model, so it cannot {purpose}; analyse again")
        if not self._study.problems:
            self._decided()
        return self._study

    def _position(self, input: str, output: str) -> tuple[int, int]:
        table = self._decided()
        for finding in table.findings:
            if finding.code in ("absent", "set-aside") and finding.subject == output:
                raise UsageError(f"{output} has no signs: {finding.message}")
        return resolve(input, table.inputs, "input"), resolve(output, table.outputs, "output")
