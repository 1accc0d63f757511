"""Whether the system that a certificate states is that of a model."""

from collections.abc import Mapping
from typing import Any

from sbmlsign.checker import CertificateError


def require_match(stated: Mapping[str, Any], derived: Mapping[str, Any]) -> None:
    """Raise CertificateError unless a certificate is about what was ``derived`` from the model.

    ``derived`` has the ``model``, ``assumed`` and the ``systems`` that may stand for the cell.
    """
    if stated.get("model") != derived["model"]:
        raise CertificateError(f"it is about {stated.get('model')!r}, not {derived['model']!r}")
    faults = [_difference(stated["system"], system) for system in derived["systems"]]
    if all(faults):
        raise CertificateError(f"its system is not the model's: {faults[0]}")
    for code, subject in derived["assumed"] if "assumed" in stated else ():
        if code != "own-values" and [code, subject] not in stated["assumed"]:
            raise CertificateError(f"it leaves out the assumption {code} ({subject})")


def _difference(stated: Any, derived: Any, place: str = "") -> str:
    """The first place at which two systems differ in what a proof can rest on."""
    if not (isinstance(stated, dict) and isinstance(derived, dict)):
        return "" if stated == derived else f"{place} is {stated!r:.80}, not {derived!r:.80}"
    for key in {**derived, **stated}:
        inner = f"{place}.{key}" if place else key
        text = key == "law" and place.count(".") >= 1 and isinstance(stated.get(key), str)
        # Release 1.0 did not name these, and a pair of witnesses may do without the constraints.
        optional = inner in ("input", "output.id") and key not in stated
        if text or optional or (inner == "constraints" and not stated.get(key)):
            continue
        if fault := _difference(stated.get(key), derived.get(key), inner):
            return fault
    return ""
