"""The verify command. It loads the checker, and nothing of the search."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from sbmlsign.checker import CertificateError, check_certificate
from sbmlsign.cli import status
from sbmlsign.cli.destination import destination
from sbmlsign.errors import ReadError
from sbmlsign.report.names import plain
from sbmlsign.report.serial import dumps

_CLAIM = ("model", "input", "output", "sign", "holds")
_WHEN = {"always": " at every steady state", "stable": " at stable steady states", None: ""}


def verify(args: Namespace) -> int:
    """Check a certificate, and say which claim it proves."""
    to = destination(args, args.certificate)
    certificate = _read(args.certificate)
    try:
        check_certificate(certificate)
    except CertificateError as error:
        if to.format == "json":
            to.write(dumps({"accepted": False, "reason": str(error)}))
        raise ReadError(f"the certificate is rejected: {error}") from error
    claim = {key: certificate.get(key) for key in _CLAIM}
    if to.format == "json":
        to.write(dumps({"accepted": True, "reason": None, **claim}))
    else:
        line = "Accepted: in {model}, the response of {output} to {input} is {sign}".format(**claim)
        to.write(f"{plain(line)}{_WHEN[claim['holds']]}\n")
    return status.DONE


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
