"""One pass over the elements of an SBML file, for what libsbml would crash on or misread."""

import math
import re
from xml.parsers import expat

from sbmlsign.errors import NotApplicableError, ReadError
from sbmlsign.sbml import bounds

_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_KNOWN_PACKAGES = {"comp", "distrib", "fbc", "groups", "layout", "qual", "render", "spatial"}

_INTEGER = r"[+-]?[0-9]++"
_DECIMAL = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
_REAL = re.compile(rf"({_DECIMAL})(?:[eE]({_INTEGER}))?")
_NUMBERS = {
    "integer": re.compile(rf"{_INTEGER}(?:\.0*+)?"),
    "rational": re.compile(rf"{_INTEGER}\s*<sep/>\s*{_INTEGER}"),
    "e-notation": re.compile(rf"({_DECIMAL}(?:[eE]{_INTEGER})?)\s*<sep/>\s*({_INTEGER})"),
}
_NAMED = {"species", "specie", "parameter", "localParameter", "compartment", "reaction"}
_NAMED |= {"functionDefinition"}
_SCOPES = {"model", "modelDefinition", "kineticLaw"}
_OPERANDS = {"apply", "cn", "piecewise"}


class Inspection:
    """Handlers for one pass of expat, which raise at the first fault."""

    def __init__(self, parser: expat.XMLParserType) -> None:
        self._parser = parser
        self._elements = 0
        # For each open element: how many children it has, and the longest chain below it.
        self._children, self._chains = [0], [0]
        self._in_math = 0
        self._wants_operator = False
        self._ids: list[set[str]] = [set()]
        self._number: list[str] = []
        self._number_type = ""
        self._level = ""
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self._elements += 1
        self._children[-1] += 1
        self._children.append(0)
        self._chains.append(0)
        if len(self._chains) > bounds.MAX_DEPTH + 1:
            raise self._fault(f"math or XML is nested deeper than the limit of {bounds.MAX_DEPTH}")
        if self._elements > bounds.MAX_ELEMENTS:
            raise ReadError(f"it has more than the limit of {bounds.MAX_ELEMENTS:,} XML elements")
        if len(attributes) > bounds.MAX_ATTRIBUTES:
            raise self._fault(f"more than the limit of {bounds.MAX_ATTRIBUTES} attributes")
        if self._in_math or name == "math":
            self._in_math += 1
            if self._wants_operator and name in _OPERANDS:
                raise self._fault("an <apply> has no operator; repair the formula")
            self._wants_operator = name == "apply"
            if name == "cn":
                self._start_number(attributes)
            elif self._number_type:
                self._number.append(f"<{name}/>")
        elif name in _NAMED or name == "speciesReference" and self._level == "3":
            self._declare(attributes.get("name" if self._level == "1" else "id"))
        elif name in _SCOPES:
            self._ids.append(set())
        elif self._elements == 1:
            self._level = attributes.get("level", "").strip()
            _check_packages(attributes)
        if "formula" in attributes:
            self._check_formula(attributes["formula"])

    def _end(self, name: str) -> None:
        chain = self._children.pop() + self._chains.pop()
        if not self._in_math:
            if name.rpartition(":")[2] in _SCOPES:
                self._ids.pop()
            return
        self._in_math -= 1
        self._wants_operator = False
        if chain > self._chains[-1]:
            self._chains[-1] = chain
            if chain > bounds.MAX_OPERANDS:
                raise self._too_many_operands()
        if self._number_type and name.rpartition(":")[2] == "cn":
            self._end_number()

    def _start_number(self, attributes: dict[str, str]) -> None:
        if self._number_type or attributes.get("base", "10").strip() != "10":
            raise self._fault("a <cn> is not a plain number in base 10; repair the formula")
        self._number, self._number_type = [], attributes.get("type") or "real"
        self._parser.CharacterDataHandler = self._number.append

    def _end_number(self) -> None:
        self._parser.CharacterDataHandler = None
        text, kind, self._number_type = "".join(self._number).strip(), self._number_type, ""
        match = _NUMBERS.get(kind, _REAL).fullmatch(text)
        if not match:
            raise self._fault(f"{text[:40]!r} is not a number of type {kind[:20]}; repair it")
        if match.groups():
            mantissa, exponent = abs(float(match[1])), float(match[2] or 0)
            if not -323 < math.log10(mantissa or 1) + exponent < 308.3:
                raise self._fault(f"the number {text[:40]!r} is beyond the range of a double")

    def _declare(self, name: str | None) -> None:
        """libsbml takes any id, even twice, and a formula could then mean the wrong thing."""
        if not name:
            return
        if not re.fullmatch(r"[\w-]+", name):
            raise self._fault(f"the id {name[:40]!r} is not valid; use letters, digits and _")
        if name in self._ids[-1]:
            raise self._fault(f"the id {name[:40]!r} is defined twice; rename one")
        self._ids[-1].add(name)

    def _check_formula(self, formula: str) -> None:
        """Level 1 has its math as text, in which a chain of operators nests."""
        depth = 0
        for bracket in re.findall("[()]", formula):
            depth += 1 if bracket == "(" else -1
            if depth > bounds.MAX_DEPTH:
                raise self._fault(f"math is nested deeper than the limit of {bounds.MAX_DEPTH}")
        nesting = len(re.findall("[-/^]", formula)) - len(re.findall("[0-9.][eE]-[0-9]", formula))
        if nesting > bounds.MAX_DEPTH:
            raise self._fault(f"math is nested deeper than the limit of {bounds.MAX_DEPTH}")
        operands = len(re.findall("[-+*/^,]", formula))
        self._elements += 2 * operands
        if operands > bounds.MAX_OPERANDS:
            raise self._too_many_operands()

    def _too_many_operands(self) -> ReadError:
        return self._fault(f"a formula has more than the limit of {bounds.MAX_OPERANDS:,} operands")

    def _fault(self, message: str) -> ReadError:
        return ReadError(f"line {self._parser.CurrentLineNumber}: {message}")


def _check_packages(root: dict[str, str]) -> None:
    for name, value in root.items():
        prefix, _, local = name.partition(":")
        if local == "required" and value.strip().lower() in ("true", "1"):
            match = _PACKAGE.fullmatch(root.get(f"xmlns:{prefix}", ""))
            package = match[1] if match else prefix
            if package not in _KNOWN_PACKAGES:
                raise NotApplicableError(
                    f"the model requires the SBML package {package[:40]!r}, which is not supported"
                )
