"""Take the model out of a compressed file, a zip file or a COMBINE archive, in memory."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sbmlsign.errors import ReadError
from sbmlsign.findings import listing
from sbmlsign.sbml import bounds
from sbmlsign.sbml.decode import decode
from sbmlsign.sbml.screen import attributes_of, root_name

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_CHUNK = 1 << 20
_HEAD = 1 << 14
_MODEL_SUFFIXES = (".sbml", ".xml.gz", ".sbml.gz", ".ant", ".antimony", ".omex")


@dataclass(frozen=True)
class Origin:
    """Where a model lies: its file's ``name``, and how to ``read`` a path below its folder."""

    name: str
    read: Callable[[str], bytes]


def read_limited(stream: Any) -> bytes:
    """All of a binary stream, which may be endless."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_size(size)
        chunks.append(chunk)
    return b"".join(chunks)


def check_size(size: int) -> None:
    if size > bounds.MAX_BYTES:
        raise ReadError(f"its content is larger than the limit of {bounds.MAX_BYTES >> 20} MiB")


def inner_path(path: str, start: str = "") -> str | None:
    r"""``path``, seen from the subfolder ``start``, in normal form; None if it leads outside.

    >>> inner_path("..\\b.xml", "parts"), inner_path("../b.xml"), inner_path("C:/b.xml")
    ('b.xml', None, None)
    """
    path = path.replace("\\", "/")
    if re.match(r"/|[A-Za-z]:", path):
        return None
    path = posixpath.normpath(posixpath.join(start, path))
    return None if path.partition("/")[0] == ".." else path


def on_disk(path: Path) -> Origin:
    """The origin of the file at ``path``."""

    def read(name: str) -> bytes:
        try:
            folder = path.parent.resolve()
            target = (folder / name).resolve()
            if not target.is_relative_to(folder):
                raise ReadError("this link leads outside the model's folder, and is not followed")
            if not target.is_file():
                raise ReadError("no such file in the model's folder")
            with target.open("rb") as stream:
                return read_limited(stream)
        except (OSError, ValueError, RuntimeError) as error:  # the last is a loop of links
            raise ReadError(f"cannot be read: {error}") from error

    return Origin(path.name, read)


def unpack(data: bytes, origin: Origin | None = None) -> tuple[bytes, Origin | None]:
    """The model's own bytes and their origin. Content decides the format, not the file's name."""
    for _ in range(bounds.MAX_WRAPPERS + 1):
        if data.startswith(b"\x1f\x8b"):
            import gzip

            with _damage("gzip"):
                data = read_limited(gzip.open(io.BytesIO(data)))  # noqa: SIM115
        elif re.match(rb"BZh[1-9]", data):
            import bz2

            with _damage("bzip2"):
                data = read_limited(bz2.open(io.BytesIO(data)))  # noqa: SIM115
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            data, origin = _Archive(data).model()
        else:
            return data, origin
    raise ReadError(f"it is packed more than {bounds.MAX_WRAPPERS} times over; unpack it first")


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except Exception as error:  # The decompressors raise a dozen unrelated types on bad data.
        raise ReadError(
            f"this {kind} file is damaged or cut off ({error}); get it again"
        ) from error


class _Archive:
    """A zip file, with or without a COMBINE manifest."""

    def __init__(self, data: bytes) -> None:
        import zipfile

        # Counted before zipfile makes an object of each.
        if data.count(b"PK\x01\x02") > bounds.MAX_MEMBERS:
            raise ReadError(
                f"the archive has more than the limit of {bounds.MAX_MEMBERS:,} members"
            )
        with _damage("zip"):
            self._zip: ZipFile = zipfile.ZipFile(io.BytesIO(data))
        self._members: dict[str, ZipInfo] = {}
        for info in self._zip.infolist():
            name = _member_path(info.filename)
            if info.filename.endswith("/") or re.search(r"(^|/)(__MACOSX/|\._)", name):
                continue
            # Python unpacks the other methods without a bound on their size.
            if info.flag_bits & 1 or info.compress_type not in (0, zipfile.ZIP_DEFLATED):
                raise ReadError("the archive is encrypted or packed in a rare way; unpack it first")
            # Some tools update an archive by appending, so the last of a name counts.
            self._members[name] = info

    def model(self) -> tuple[bytes, Origin]:
        found = self._declared() or self._recognised()
        if len(found) > 1:
            raise ReadError(
                f"the archive holds several models ({listing(found)}) and no single master; "
                "unpack it and give one of them"
            )
        if not found:
            held = listing(self._members, most=4) or "nothing"
            raise ReadError(f"the archive holds no SBML model (it holds {held}); give an SBML file")
        folder, name = posixpath.split(found[0])
        return self._read(found[0]), Origin(name, lambda p: self._read(posixpath.join(folder, p)))

    def _declared(self) -> list[str]:
        """The manifest's master SBML, else the models of its master SED-ML, else all its SBML."""
        manifests = [name for name in self._members if posixpath.basename(name) == "manifest.xml"]
        if len(manifests) != 1 and "manifest.xml" not in manifests:
            return []
        manifest = min(manifests, key=len)  # A zipped folder has it one level down.
        models, masters, experiments = [], [], []
        for entry in self._entries(manifest, "content"):
            # Early archives wrote locations from the archive's root, as "/model.xml".
            location = _member_path(entry.get("location", "").lstrip("/"))
            name = posixpath.join(posixpath.dirname(manifest), location)
            kind = entry.get("format", "").lower()
            master = entry.get("master", "").strip().lower() in ("true", "1")
            if "sbml" in kind:
                models.append(name)
                masters += [name] if master else []
            elif master and re.search("sed-?ml", kind) and name in self._members:
                experiments.append(name)
        if not masters and len(models) > 1 and len(experiments) == 1:
            start = posixpath.dirname(experiments[0])
            entries = self._entries(experiments[0], "model")
            sources = {inner_path(entry.get("source", ""), start) for entry in entries}
            masters = [name for name in models if name in sources]
        return list(dict.fromkeys(masters or models))

    def _recognised(self) -> list[str]:
        found = []
        for name, info in self._members.items():
            with _damage("zip"), self._zip.open(info) as stream:
                head = stream.read(_HEAD)
            with suppress(ReadError):
                found += [name] if root_name(decode(head)) == "sbml" else []
        found = found or [name for name in self._members if name.lower().endswith(_MODEL_SUFFIXES)]
        return list(self._members) if len(self._members) == 1 else found

    def _entries(self, name: str, element: str) -> list[dict[str, str]]:
        try:
            return attributes_of(decode(self._read(name)), element)
        except ReadError as error:
            raise ReadError(f"{name} in the archive: {error}") from error

    def _read(self, name: str) -> bytes:
        if name not in self._members:
            raise ReadError(f"the archive lacks the file {name!r} that it refers to")
        check_size(self._members[name].file_size)
        with _damage("zip"), self._zip.open(self._members[name]) as stream:
            return read_limited(stream)


def _member_path(path: str) -> str:
    inner = inner_path(path)
    if inner is None:
        raise ReadError(f"the archive is refused, since its path {path!r} leads outside it")
    return inner
