"""Results as pandas data frames."""

from typing import Any

from sbmlsign.report import records
from sbmlsign.report.extras import require
from sbmlsign.table import SignTable


def to_frame(table: SignTable) -> Any:
    """One row a cell, with the columns of the CSV. Raises UsageError without pandas."""
    pandas = require("pandas", "frame", "a data frame")
    frame = pandas.DataFrame(list(records.rows(table)), columns=list(records.columns(table)))
    return frame.astype({name: float for name in ("sensitivity", "error") if name in frame})
