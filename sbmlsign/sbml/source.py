"""The one way in: whatever a user has becomes a libsbml document of our own."""

import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sbmlsign.errors import ReadError
from sbmlsign.findings import Finding
from sbmlsign.sbml import bounds, live
from sbmlsign.sbml.antimony import looks_like_antimony, translate
from sbmlsign.sbml.decode import decode
from sbmlsign.sbml.parse import parse
from sbmlsign.sbml.unpack import Origin, check_size, on_disk, read_limited, unpack

_SUFFIXES = {".xml", ".sbml", ".ant", ".antimony", ".txt"}
_SUFFIXES |= {".gz", ".gzip", ".bz2", ".zip", ".omex", ".sedx", ".sbex"}
_MARKUP = re.compile(r"[\s\ufeff]*+<")
_BLANK = re.compile(r"[\s\ufeff]*+")
_LONGEST_MESSAGE = 700


@dataclass(frozen=True)
class Document:
    """A libsbml document that holds a flat model. ``label`` names a model that has no id."""

    sbml: Any
    label: str = "model"
    findings: tuple[Finding, ...] = ()

    def text(self) -> str:
        """The SBML of the document, which has no notes, annotations or layouts."""
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{self.sbml.toSBML()}\n'


def stem(path: str | os.PathLike[str]) -> str:
    """The name of a file without the endings that only tell its format.

    >>> stem("runs/mapk.v2.XML.gz")
    'mapk.v2'
    """
    name = Path(Path(path).name)
    while name.suffix.lower() in _SUFFIXES:
        name = Path(name.stem)
    return name.name


def is_biomodels_id(text: str) -> bool:
    """Whether ``text`` stands for an entry of BioModels. A file of that name comes first.

    >>> is_biomodels_id("BIOMD0000000026"), is_biomodels_id("BIOMD0000000026.xml")
    (True, False)
    """
    return bool(re.fullmatch("(?ai)(BIOMD|MODEL)[0-9]{10}", text)) and not Path(text).is_file()


def load(
    source: Any, *, base_url: str | None = None, cache: str | os.PathLike[str] | None = None
) -> Document:
    """Read a model in any of the forms of ``docs/input.md``. ``source`` is never changed.

    ``base_url`` and ``cache`` are where entries of BioModels come from and are kept. Raises
    ReadError, or NotApplicableError for a model that requires an unknown SBML package.
    """
    try:
        return _load(source, base_url, cache)
    except ReadError as error:
        # The message quotes paths and content, and these may hold anything.
        message = f"{_title(source)}{str(error)[:_LONGEST_MESSAGE]}"
        printable = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)
        raise ReadError(printable) from error


def _load(source: Any, base_url: str | None, cache: str | os.PathLike[str] | None) -> Document:
    if isinstance(source, str):
        if source == "-":
            return _from_standard_input()
        if is_biomodels_id(source):
            from sbmlsign.sbml.biomodels import fetch

            entry = source.upper()
            return replace(fetch(entry, _from_bytes, base_url, cache), label=entry)
        if _is_content(source):
            return _from_text(source)
        if re.match(r"(?i)(https?|ftp)://", source):
            raise ReadError("addresses are not opened; download the file, or give a BioModels id")
        if not source:
            raise ReadError("no model was given: the path is empty")
    if isinstance(source, str | os.PathLike):
        return _from_file(Path(os.fsdecode(source)))
    if isinstance(source, bytes | bytearray | memoryview):
        return _from_bytes(bytes(source))
    if live.is_roadrunner(source):
        document = _from_text(live.roadrunner_text(source))
        return _noting(document, live.adopt_state(document.sbml, source))
    if live.is_libsbml(source):
        text, origin, findings = live.copy_libsbml(source)
        return _noting(_from_text(text, origin), findings)
    if hasattr(type(source), "read"):
        return _from_stream(source)
    raise ReadError(
        f"a value of type {type(source).__name__} is not a model; give a path, SBML or Antimony "
        "text, a BioModels id, or a model of libsbml or RoadRunner"
    )


def _is_content(text: str) -> bool:
    """Whether a string is the model itself, and not its path."""
    if os.path.lexists(text[:5000].replace("\0", "")) and text.isprintable():
        return False
    if _MARKUP.match(text) or "\n" in text.strip():
        return True
    return looks_like_antimony(text) and stem(text) == Path(text).name


def _title(source: Any) -> str:
    """What a message starts with."""
    if isinstance(source, str) and source == "-":
        return "standard input: "
    if isinstance(source, os.PathLike) or isinstance(source, str) and not _is_content(source):
        return f"{os.fsdecode(source)[:_LONGEST_MESSAGE]}: " if source else ""
    return ""


def _noting(document: Document, findings: list[Finding]) -> Document:
    return replace(document, findings=(*document.findings, *findings))


def _from_standard_input() -> Document:
    if sys.stdin is None or sys.stdin.closed or sys.stdin.isatty():
        raise ReadError("nothing is piped in; pipe a model, or give its path")
    return _from_stream(getattr(sys.stdin, "buffer", sys.stdin))


def _from_stream(stream: Any) -> Document:
    try:
        textual = isinstance(stream.read(0), str)
        content = stream.read(bounds.MAX_BYTES + 1) if textual else read_limited(stream)
    except (OSError, ValueError) as error:
        raise ReadError(f"the stream cannot be read: {error}") from error
    return _from_text(content) if isinstance(content, str) else _from_bytes(content)


def _from_file(path: Path) -> Document:
    try:
        if path.is_dir():
            raise ReadError("this is a folder; give one model file, or use `sbmlsign batch`")
        with path.open("rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size)
            data = read_limited(stream)
    except (FileNotFoundError, NotADirectoryError) as error:
        raise ReadError(f"no such file; {_advice(path)}") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ReadError(f"cannot be read ({cause}); check the path and its permissions") from error
    return replace(_from_bytes(data, on_disk(path)), label=stem(path))


def _advice(missing: Path) -> str:
    if re.fullmatch(r"(?i)(BIOMD|MODEL)\d+", str(missing)):
        return "a BioModels id has ten digits, as in BIOMD0000000026"
    for suffix in (".xml", ".sbml", ".xml.gz"):
        if os.path.lexists(f"{missing}{suffix}"):
            return f"did you mean {missing}{suffix}?"
    return "check the path"


def _from_bytes(data: bytes, origin: Origin | None = None) -> Document:
    check_size(len(data))
    data, origin = unpack(data, origin)
    return _from_text(decode(data), origin)


def _from_text(text: str, origin: Origin | None = None) -> Document:
    check_size(len(text))
    text = text.rstrip("\0\x1a\r\n")  # padding, and the end mark of DOS
    if _BLANK.fullmatch(text):
        raise ReadError("the file is empty; download or save the model again")
    if not _MARKUP.match(text):
        text = _from_antimony(text.lstrip("\ufeff"))
    sbml, findings = parse(text)
    if sbml.getPlugin("comp") is not None:
        from sbmlsign.sbml.comp import flatten

        sbml, more = flatten(sbml, origin)
        findings += more
    return Document(sbml, findings=tuple(findings))


def _from_antimony(text: str) -> str:
    if "\0" in text:
        raise ReadError("this is binary data, not a model; give an SBML file")
    if "<sbml" in text[:4096]:
        raise ReadError("other text stands before the SBML; remove all before the first '<'")
    if not looks_like_antimony(text):
        raise ReadError("this is text, but neither SBML nor Antimony; give an SBML file")
    sbml = translate(text)
    check_size(len(sbml))
    return sbml
