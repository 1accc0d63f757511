"""The stage that finds the signs that hold at stable steady states."""

import numpy as np

from sbmlsign.engine.cells import AMBIGUOUS, STABLE, UNDECIDED, signed
from sbmlsign.engine.decision import Decision
from sbmlsign.engine.numerators import Numerators, numerator_signs
from sbmlsign.linear.space import UnsettledError


def sign_stable(decision: Decision) -> None:
    """Sign each wanted ``?`` whose numerator in Cramer's rule cannot vanish."""
    ambiguous = decision.wanted & (decision.codes == AMBIGUOUS)
    if not (decision.problem.stability and ambiguous.any()):
        return
    inputs = decision.problem.inputs
    numerators = Numerators(decision.search, decision.blocks)
    proved = {}
    for i in np.flatnonzero(ambiguous.any(axis=1)).tolist():
        decision.sample(i)
        hopeful = np.flatnonzero(ambiguous[i] & ~decision.survey.flips(i)).tolist()
        if not hopeful:
            continue
        try:
            with decision.share() as budget:
                if outputs := numerators.never_zero(inputs[i], hopeful, budget):
                    proved[i] = outputs
        except UnsettledError:
            decision.codes[i, hopeful] = UNDECIDED
    if proved:
        signs = numerator_signs(decision.blocks, [inputs[i] for i in proved], [*proved.values()])
        for (i, outputs), values in zip(proved.items(), signs, strict=True):
            turns = np.array([values[o] for o in outputs], np.int8)
            decision.codes[i, outputs] = signed(turns, decision.zeros.strict[i, outputs]) | STABLE
