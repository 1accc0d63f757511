"""The verify command. Without a model it loads the checker, and nothing of the search."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from sbmlsign.checker import CertificateError, check_certificate
from sbmlsign.cli import status
from sbmlsign.cli.destination import destination
from sbmlsign.cli.options import question
from sbmlsign.errors import ReadError, UsageError
from sbmlsign.report.names import plain
from sbmlsign.report.serial import dumps
from sbmlsign.request import make_request
from sbmlsign.table import STATES

_CLAIM = ("model", "input", "output", "sign", "holds")


def verify(args: Namespace) -> int:
    """Check a certificate, and say which claim it proves."""
    to = destination(args, args.certificate)
    certificate = _read(args.certificate)
    try:
        check_certificate(certificate)
        said = _against_model(certificate, args) if args.model else certificate
    except CertificateError as error:
        if to.format == "json":
            to.write(dumps({"accepted": False, "reason": str(error)}))
        raise ReadError(f"the certificate is rejected: {plain(str(error))}") from error
    claim = {key: certificate.get(key) for key in _CLAIM}
    notes = {key: _texts(said.get(key)) for key in ("assumptions", "warnings")}
    if to.format == "json":
        checked = {"accepted": True, "reason": None, **claim, "model_checked": bool(args.model)}
        to.write(dumps(checked | notes))
        return status.DONE
    lines = [f"Warning: {text}" for text in notes["warnings"]]
    lines.append(
        "Accepted: in {model}, the response of {output} to {input} is {sign}".format(**claim)
        + (f" at {STATES[claim['holds']]}" if claim["holds"] else "")
        + " that meets these assumptions:" * bool(claim["holds"] and notes["assumptions"])
    )
    lines += [f"  {text}" for text in notes["assumptions"] if claim["holds"]]
    lines.append(
        "The system that it states is the model's."
        if args.model
        else "That is proved of the system that it states. Add --model MODEL to compare the two."
    )
    to.write("".join(f"{plain(line)}\n" for line in lines))
    return status.DONE


def _against_model(certificate: dict[str, Any], args: Namespace) -> dict[str, Any]:
    """The model's own assumptions and warnings, once it is seen to give the stated system."""
    from sbmlsign.analysis import examine
    from sbmlsign.explain.matching import require_match

    recorded = certificate.get("options", {})
    given = {k: v for k, v in question(args).items() if v is not False and v not in ([], {}, None)}
    try:
        options = {
            **recorded,
            **given,
            "perturb": [certificate["input"]],
            "fluxes": True,
            "show": (),
        }
        analysis = examine(args.model, make_request(**options))
        if analysis.table.status != "analysed":
            raise CertificateError(f"the model is {analysis.table.status}: {analysis.table.reason}")
        column = analysis.column(certificate["output"])
    except TypeError as error:
        raise CertificateError("its options are malformed") from error
    except UsageError as error:
        raise CertificateError(f"{error}. Give the options that it was made with") from error
    ids = analysis.table.inputs[0].id, analysis.table.outputs[column].id
    if ids != (certificate["input"], certificate["output"]):
        raise CertificateError(f"the model's ids for its cell are {ids[0]} and {ids[1]}")
    derived = analysis.explainer.statement(0, column)
    require_match(certificate, derived)
    return derived


def _texts(entries: Any) -> list[str]:
    return [str(each) for each in entries] if isinstance(entries, list) else []


def _read(source: str) -> dict[str, Any]:
    name = "standard input" if source == "-" else repr(source)
    if source == "-" and (not sys.stdin or sys.stdin.isatty()):
        raise ReadError("nothing is piped in; pipe a certificate, or give its path")
    try:
        content = sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes()
    except OSError as error:
        raise ReadError(f"cannot read {name}: {error.strerror}") from error
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or "certificate" not in data:
        raise ReadError(f"{name} is not a certificate; explain --format json writes one")
    return data
