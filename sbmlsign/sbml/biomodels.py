"""Download an entry of BioModels, and keep it in a cache."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from typing import Any, TypeVar
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit

from sbmlsign.errors import ReadError, UsageError
from sbmlsign.files import write_atomically
from sbmlsign.sbml.unpack import check_size
from sbmlsign.version import __version__

T = TypeVar("T")

DEFAULT_URL = "https://www.biomodels.org"

_SILENCE_SECONDS = 15.0
_TRANSFER_SECONDS = 120.0
_PAUSES = (0.5, 2.0)  # before the second and the third attempt
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_MOST_MAIN_FILES = 3


class _Refused(ReadError):
    """The server answers, but does not give this file. Another address may do."""

    def __init__(self, status: int) -> None:
        super().__init__(f"the server answers with HTTP status {status}")
        self.status = status


def fetch(
    entry: str,
    read: Callable[[bytes], T],
    base_url: str | None = None,
    cache: str | os.PathLike[str] | None = None,
) -> T:
    """``read`` of the entry's main file. Only what ``read`` accepts is kept in the cache."""
    path = _cache_folder(cache) / f"{entry}.xml"
    with suppress(OSError, ReadError):  # A damaged copy is replaced.
        check_size(path.stat().st_size)
        return read(path.read_bytes())
    base = _checked(base_url or os.environ.get("SBMLSIGN_BIOMODELS_URL") or DEFAULT_URL)
    failures: list[ReadError] = []
    for url in _addresses(base, entry):
        try:
            data = _download(url)
        except _Refused as refusal:
            failures.append(refusal)
            continue
        try:
            result = read(data)
        except ReadError as error:
            failures.append(error)
            continue
        with suppress(OSError, UsageError):  # Without a cache the next run is only slower.
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        return result
    telling = [f for f in failures if not (isinstance(f, _Refused) and f.status in (404, 410))]
    if not telling:
        raise ReadError(f"{_host(base)} has no such entry; check the id")
    raise ReadError(f"{_host(base)} gave no model: {telling[0]}")


def _cache_folder(cache: str | os.PathLike[str] | None) -> Path:
    chosen = cache or os.environ.get("SBMLSIGN_CACHE")
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    # Unlike Path.expanduser, this does not raise for a user who has no home.
    return Path(os.path.expanduser(chosen or Path(home, "sbmlsign")))  # noqa: PTH111


def _checked(base: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(base)
        plain = base.isascii() and base.isprintable() and " " not in base
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return base.rstrip("/")
    raise UsageError(f"the base URL of BioModels must be an http or https address, not {base!r}")


def _host(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2]


def _addresses(base: str, entry: str) -> Iterator[str]:
    """The main files that the entry lists, their usual name, and the entry's whole archive."""
    names = []
    with suppress(_Refused, ValueError, LookupError, TypeError, RecursionError):
        files = json.loads(_download(f"{base}/{entry}?format=json"))["files"]["main"]
        names = [quote(file["name"], safe="") for file in files]
    names.sort(key=lambda name: not name.lower().endswith((".xml", ".sbml")))
    # The usual name is a guess, and must not stand in for a main file that is listed.
    for name in names[:_MOST_MAIN_FILES] or [f"{entry}_url.xml"]:
        yield f"{base}/model/download/{entry}?filename={name}"
    yield f"{base}/model/download/{entry}"


def _download(url: str) -> bytes:
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            return _get(url)
        except HTTPError as error:
            error.close()
            if error.code not in _PASSING_STATUSES:
                raise _Refused(error.code) from error
            cause = f"HTTP status {error.code}"
        except (OSError, HTTPException, ValueError) as error:  # the last is a bad redirect
            reason = error.reason if isinstance(error, URLError) else error
            cause = getattr(reason, "strerror", None) or str(reason)
    raise ReadError(
        f"cannot download it from {_host(url)} ({cause}; tried {len(_PAUSES) + 1} times); "
        "if you are offline, give the path of a copy"
    )


def _get(url: str) -> bytes:
    # The service has refused Python's own User-Agent.
    query = request.Request(url, headers={"User-Agent": f"sbmlsign/{__version__}"})
    deadline = time.monotonic() + _TRANSFER_SECONDS
    data = bytearray()
    with request.build_opener(_WebRedirects).open(query, timeout=_SILENCE_SECONDS) as response:
        check_size(response.length or 0)
        while chunk := response.read1(1 << 16):
            data += chunk
            check_size(len(data))
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        if response.length:
            raise ConnectionError("the transfer broke off")
    return bytes(data)


class _WebRedirects(request.HTTPRedirectHandler):
    """Follows redirects to HTTP and HTTPS only, and leaves their bodies unread."""

    def redirect_request(self, *arguments: Any) -> request.Request | None:
        _, response, *_, url = arguments
        response.close()
        web = urlsplit(url).scheme in ("http", "https")
        return super().redirect_request(*arguments) if web else None
