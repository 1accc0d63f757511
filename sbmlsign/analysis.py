"""One model's way through the package, as the API, the commands and batches all take it.

Each stage is imported when it is reached, since solvers and libsbml are slow to load.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.evidence import Design, Reversal
from sbmlsign.names import resolve
from sbmlsign.network import Network
from sbmlsign.request import Request
from sbmlsign.table import Patterns, SignTable

if TYPE_CHECKING:
    from sbmlsign.explain.explain import Explainer
    from sbmlsign.reduced import ReducedModel
    from sbmlsign.study import Study

Progress = Callable[[int, int], object]
#: A page holds whole arguments for a model this small, and short ones for any other.
_FEW_SPECIES, _FEW_CELLS = 12, 300


def deadline_after(seconds: float | None) -> float | None:
    """The reading of ``time.monotonic`` at which a time limit that starts now is reached."""
    if seconds is None:
        return None
    if not isinstance(seconds, int | float) or math.isnan(seconds) or seconds <= 0:
        raise UsageError(f"the time limit is a positive number of seconds, not {seconds!r}")
    return time.monotonic() + seconds


def examine(model: Any, request: Request, deadline: float | None = None) -> Analysis:
    """Read, reduce and sign a model, and decide no cell."""
    from sbmlsign.prepare import prepare
    from sbmlsign.study import Study

    if isinstance(model, Network):
        study = prepare(model, request, deadline)
        return Analysis(study.table, study)
    from sbmlsign.sbml import importer, source

    document = None
    try:
        document = source.load(model, base_url=request.base_url)
        network = importer.to_network(document)
    except NotApplicableError as refusal:
        model_id, name = importer.identity(document) if document else ("model", "")
        findings = document.findings if document else ()
        table = SignTable(model_id, refusal.status, str(refusal), name, findings=findings)
        return Analysis(table, Study(table))
    study = prepare(network, request, deadline)
    return Analysis(study.table, study, document)


def analyse(model: Any, request: Request, time_limit: float | None = None) -> Analysis:
    """Examine a model, and decide its cells."""
    from sbmlsign.deciding import decided

    deadline = deadline_after(time_limit)
    analysis = examine(model, request, deadline)
    assert analysis.study
    return replace(analysis, table=decided(analysis.study, deadline))


@dataclass(frozen=True)
class Analysis:
    """A ``table``, with the ``study`` and the SBML ``document`` that it came from, if at hand."""

    table: SignTable
    study: Study | None = None
    document: Any = None

    def decided(self) -> SignTable:
        """The table, which must have cells."""
        table = self.table
        if table.status != "analysed" and not table.cells:
            raise NotApplicableError(f"there are no signs: {table.reason}", table.status)
        if table.inputs and not table.cells:
            raise UsageError("check decides no signs; use analyze")
        return table

    def studied(self, purpose: str) -> Study:
        """The study, which must have a model. ``purpose`` ends a sentence: "it cannot ..."."""
        if self.study is None:
            raise UsageError(f"a loaded result has no model, so it cannot {purpose}; analyse again")
        if not self.study.problems:
            self.decided()
        return self.study

    def reduced(self, purpose: str) -> ReducedModel:
        """The reduced model, which there must be."""
        model = self.studied(purpose).model
        assert model
        return model

    def row(self, input: str) -> int:
        """The position of an input, given by id or name."""
        return resolve(input, self.table.inputs, "input")

    def column(self, output: str) -> int:
        """The position of an output, given by id or name."""
        for finding in self.table.findings:
            if finding.code in ("absent", "set-aside") and finding.subject == output:
                raise UsageError(f"{output} has no signs: {finding.message}")
        return resolve(output, self.table.outputs, "output")

    def position(self, input: str, output: str) -> tuple[int, int]:
        """The row and the column of a cell."""
        self.decided()
        column = self.column(output)
        return self.row(input), column

    @cached_property
    def explainer(self) -> Explainer:
        """What gives the arguments for this table's cells."""
        from sbmlsign.explain.explain import Explainer

        return Explainer(self.studied("explain"), self.table)

    def patterns(
        self, input: str, method: str, rows: str, limit: int, time_limit: float | None
    ) -> Patterns:
        """The sign vectors that can occur together when one input rises."""
        study, row = self.studied("list patterns"), self.row(input)
        if not isinstance(limit, int) or limit < 1:
            raise UsageError(f"the limit is a positive whole number, not {limit!r}")
        if method == "sieve":
            from sbmlsign.paper.sieve import sieve_patterns

            return sieve_patterns(study, row, rows, limit)
        if method != "exact":
            raise UsageError(f"the method is 'exact' or 'sieve', not {method!r}")
        from sbmlsign.engine.patterns import exact_patterns

        return exact_patterns(study.signed.joint(), row, limit, deadline_after(time_limit))

    def validated(
        self,
        samples: int = 0,
        seed: int = 0,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> Analysis:
        """This analysis, with its claims checked in tellurium."""
        from sbmlsign.validation.check import validate

        study, table = self._with_values("validate"), self.decided()
        how = {"samples": samples, "seed": seed, "time_limit": time_limit, "progress": progress}
        validation = validate(study, table, self._text(), **how)  # type: ignore[arg-type]
        return replace(self, table=replace(table, validation=validation))

    def explored(
        self, design: Design, time_limit: float | None = None, progress: Progress | None = None
    ) -> Analysis:
        """This analysis, with the evidence of its own values and of random sets."""
        from sbmlsign.exploration.explore import explore

        study, table = self._with_values("explore"), self.decided()
        found = explore(study, table, design, deadline_after(time_limit), progress)
        return replace(self, table=replace(table, exploration=found))

    def reversal(
        self,
        row: int,
        column: int,
        design: Design,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> Reversal:
        """The evidence for one cell, and what turns it round."""
        from sbmlsign.exploration.reversal import reversal

        study, cell = self._with_values("explore"), self.decided().part([row], [column])
        found = reversal(study, cell, design, deadline_after(time_limit), progress)
        if cell.cells[0][0].holds is None:
            with suppress(NotApplicableError):
                return replace(found, formula=str(self.condition(row, column)))
        return found

    def condition(self, row: int, column: int) -> Any:
        """A sympy expression with the sign of a cell at stable steady states."""
        from sbmlsign.symbolic.condition import condition

        return condition(self.studied("give a formula"), row, column)

    def page(self) -> str:
        """The table as one HTML page, with the arguments if there is a model to give them."""
        from sbmlsign.report.html import to_html

        table = self.table
        if not (self.study and self.study.problems and table.cells):
            return to_html(table)
        if len(table.species) > _FEW_SPECIES or len(table.inputs) * len(table.outputs) > _FEW_CELLS:
            return to_html(table, self.explainer.brief)
        return to_html(table, lambda row, column: str(self.explainer.explain(row, column)))

    def __reduce__(self) -> tuple[Any, ...]:
        # libsbml's documents cannot be pickled, so their text goes instead.
        return Analysis, (self.table, self.study, self.document and self._text())

    def _with_values(self, purpose: str) -> Study:
        study = self.studied(purpose)
        if self.document is None:
            raise UsageError(f"a Network has no values; {purpose} an SBML or Antimony model")
        return study

    def _text(self) -> str:
        return self.document if isinstance(self.document, str) else self.document.text()
