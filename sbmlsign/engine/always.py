"""The stage that finds the signs that hold at all steady states.

The search must rule out one sign. The response is then never of that sign; and its numerator, being
affine in each magnitude, cannot touch zero inside the open class without crossing it. So the sign
is strict, unless the response is lost when the weak entries are zero.
"""

import numpy as np

from sbmlsign.engine.cells import UNDECIDED, signed
from sbmlsign.engine.decision import Decision
from sbmlsign.linear.space import UnsettledError


def sign_always(decision: Decision) -> None:
    """Sign each wanted cell, unless it is seen with both signs."""
    for i in np.flatnonzero(decision.wanted.any(axis=1)).tolist():
        _sign_input(decision, i)


def _sign_input(decision: Decision, i: int) -> None:
    """One query asks whether any output can go against its likely sign."""
    search, survey = decision.search, decision.survey
    up, down, outputs = survey.up[i], survey.down[i], np.array(search.outputs)
    assumed = None
    with decision.share() as budget:
        while True:
            decision.sample(i)
            doubtful = np.flatnonzero(decision.wanted[i] & ~(up & down))
            if not len(doubtful):
                return
            guesses = np.where(up, 1, np.where(down, -1, survey.guess[i]))[doubtful]
            assumed = assumed or decision.assumed(search, i)
            against = outputs[doubtful] + (guesses > 0)  # the literals of the other sign
            try:
                model = search.find_any(assumed, against.tolist(), budget)
            except UnsettledError:
                decision.codes[i, doubtful] = UNDECIDED
                return
            if model is None:
                decision.codes[i, doubtful] = signed(guesses, decision.zeros.strict[i, doubtful])
                return
            truth = np.array(model[: outputs.max() + 1]) > 0
            up |= truth[outputs - 1]
            down |= truth[outputs]
