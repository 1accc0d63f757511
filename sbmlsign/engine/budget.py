"""The work that the solvers may do. It is counted, not timed, so two runs agree."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

#: The work of checking one pattern by LP, in a network of some thirty species.
ROUND = 50
_LEAST_SHARE = 50


@dataclass
class Budget:
    """The work left, in conflicts of the SAT solver.

    ``deadline``, a reading of ``time.monotonic``, is an outer guard. ``rounds`` counts down the
    patterns that may be checked by LP, and is negative once a search has stopped for want of one.
    """

    work: int
    deadline: float | None = None
    rounds: float = math.inf

    def overdue(self) -> bool:
        return self.deadline is not None and time.monotonic() > self.deadline

    @contextmanager
    def share(self, most: int) -> Iterator["Budget"]:
        """A part of this budget, for one question. Even a spent budget allows an easy proof."""
        allowed = max(min(most, self.work), _LEAST_SHARE)
        part = Budget(allowed, self.deadline)
        try:
            yield part
        finally:
            self.work -= allowed - part.work
