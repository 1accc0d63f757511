"""Findings, grouped so that many of one kind take little room."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sbmlsign.findings import Finding, Severity
from sbmlsign.report.names import line, plain, shorten
from sbmlsign.table import SignTable

HEADINGS: dict[Severity, str] = {
    "assumption": "Assumptions",
    "warning": "Warnings",
    "note": "Notes",
}


@dataclass(frozen=True)
class Group:
    """The findings of one code. Between them, the ``messages`` name every subject."""

    code: str
    messages: tuple[str, ...]


def sections(table: SignTable) -> Iterator[tuple[Severity, list[Group]]]:
    """The findings by severity, assumptions first, and within that by code."""
    names = {item.id: item.name for item in (*table.inputs, *table.outputs) if item.name}
    for severity in HEADINGS:
        by_code: dict[str, list[Finding]] = {}
        for finding in dict.fromkeys(table.findings):
            if finding.severity == severity:
                by_code.setdefault(finding.code, []).append(finding)
        groups = [
            Group(plain(code), _messages(found, names, table.model))
            for code, found in by_code.items()
        ]
        if groups:
            yield severity, groups


def assumed(table: SignTable) -> list[str]:
    """The codes of the assumptions, for outputs that have no room for sentences."""
    return list(dict.fromkeys(f.code for f in table.findings if f.severity == "assumption"))


def _messages(findings: list[Finding], names: dict[str, str], model: str) -> tuple[str, ...]:
    """Findings that differ only in their subject become one message, which loses nothing."""

    def named(subject: str) -> str:
        name = line(names.get(subject, subject))
        return name if name == line(subject) else f"{plain(subject)} ({shorten(name, 60)})"

    alike: dict[tuple[str, ...], list[Finding]] = {}
    for finding in findings:
        alike.setdefault(_around_subject(finding), []).append(finding)
    messages = []
    for pieces, (first, *others) in alike.items():
        if len(pieces) > 1:
            text = pieces[0] + named(first.subject) + first.subject.join(pieces[1:])
        elif first.subject in (model, "model", ""):
            text = first.message
        else:
            text = f"{named(first.subject)}: {first.message}"
        if others:
            text = f"{text.rstrip('.')}. Likewise: {', '.join(named(f.subject) for f in others)}."
        messages.append(line(text))
    return tuple(messages)


def _around_subject(finding: Finding) -> tuple[str, ...]:
    if not finding.subject:
        return (finding.message,)
    # Splitting on words, not on the subject, spares a regular expression for each finding.
    pieces = [""]
    for word in re.split(r"(\w+(?:[.:]\w+)*)", finding.message):
        if word == finding.subject:
            pieces.append("")
        else:
            pieces[-1] += word
    return tuple(pieces)
