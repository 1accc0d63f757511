"""What turns one cell round."""

from collections.abc import Callable

import numpy as np

from sbmlsign.evidence import Design, Reversal
from sbmlsign.exploration.discriminant import discriminant
from sbmlsign.exploration.examples import Examples, clear_responses
from sbmlsign.exploration.explore import survey
from sbmlsign.exploration.landscape import Batch, Landscape
from sbmlsign.numerics.program import Floats
from sbmlsign.study import Study
from sbmlsign.table import SignTable


def reversal(
    study: Study,
    cell: SignTable,
    design: Design,
    deadline: float | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Reversal:
    """The evidence for a table of one ``cell`` and, if it goes both ways, examples of each."""
    assert study.model
    landscape = Landscape(study, cell.inputs, cell.outputs, deadline)
    rows: list[Floats] = [np.zeros((0, len(landscape.free)))]
    found: list[Floats] = [np.zeros(0)]

    def keep(logs: Floats, batch: Batch) -> None:
        rows.append(logs[batch.measured])
        found.append(clear_responses(batch))

    exploration = survey(study, cell, landscape, design, deadline, progress, keep)
    logs, responses = np.concatenate(rows), np.concatenate(found)
    logs, responses = logs[responses != 0], responses[responses != 0]
    if not ((responses > 0).any() and (responses < 0).any()):
        return Reversal(exploration)
    examples = Examples(study.model, landscape, logs, responses, design.fold).pair()
    telling = discriminant(landscape.free, landscape.values.own, logs, responses > 0)
    return Reversal(exploration, examples, telling)
