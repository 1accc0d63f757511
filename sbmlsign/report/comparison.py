"""A comparison of models with experiments, as JSON."""

from dataclasses import asdict
from typing import Any

from sbmlsign.comparison import CAVEAT, Comparison
from sbmlsign.report import serial


def to_dict(comparison: Comparison) -> dict[str, Any]:
    """The comparison in plain dicts and lists."""
    return serial.ready({"format": serial.FORMAT, **asdict(comparison), "caveat": CAVEAT})


def to_json(comparison: Comparison) -> str:
    """The text of ``to_dict``."""
    return serial.dumps(to_dict(comparison))
