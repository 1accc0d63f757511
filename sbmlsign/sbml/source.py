"""The one way in: whatever a user has becomes a libsbml document of our own."""

import gzip
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sbmlsign.errors import ReadError
from sbmlsign.findings import Finding

_SUFFIXES = {".xml", ".sbml", ".gz", ".gzip", ".zip", ".omex", ".sedx", ".ant", ".antimony", ".txt"}


@dataclass(frozen=True)
class Document:
    """A libsbml document that holds a model. ``label`` names a model that has no id."""

    sbml: Any
    label: str = "model"
    findings: tuple[Finding, ...] = ()

    def text(self) -> str:
        """The SBML of the document."""
        return str(self.sbml.toSBML())


def stem(path: str | os.PathLike[str]) -> str:
    """The name of a file without the endings that only tell its format."""
    name = Path(Path(path).name)
    while name.suffix.lower() in _SUFFIXES:
        name = Path(name.stem)
    return name.name


def load(source: Any, *, base_url: str | None = None) -> Document:
    """Read a model from a path or from SBML text."""
    import libsbml

    if isinstance(source, str) and source.lstrip().startswith("<"):
        text, label = source.lstrip(), "model"
    else:
        try:
            data = Path(source).read_bytes()
        except OSError as error:
            raise ReadError(f"{source}: {error.strerror}") from error
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        text, label = data.decode(errors="replace").lstrip(), stem(source)
    sbml = libsbml.readSBMLFromString(text)
    if sbml.getModel() is None:
        raise ReadError(f"{label}: holds no SBML model")
    return Document(sbml, label)
