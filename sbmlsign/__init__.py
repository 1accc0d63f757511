"""Proved signs of steady-state sensitivities in SBML models.

>>> import sbmlsign
>>> result = sbmlsign.analyze(sbmlsign.network_from_reactions({"R1": "A + B <-> C"}))
>>> result.sign("total:A", "B")
<Sign.DOWN: '-'>
"""

from sbmlsign.api import analyze, check, load
from sbmlsign.equations import network_from_reactions
from sbmlsign.errors import NotApplicableError, ReadError, SbmlSignError, UsageError
from sbmlsign.network import Network
from sbmlsign.result import Result
from sbmlsign.signs import Sign
from sbmlsign.version import __version__

__all__ = [
    "Network",
    "NotApplicableError",
    "ReadError",
    "Result",
    "SbmlSignError",
    "Sign",
    "UsageError",
    "__version__",
    "analyze",
    "check",
    "load",
    "network_from_reactions",
]
