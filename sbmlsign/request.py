"""What a user asks of a model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sbmlsign.errors import UsageError

#: The words for kinds of inputs, and the kind of Item that each selects.
KINDS = {"totals": "total", "parameters": "parameter", "boundary": "boundary", "initial": "initial"}
DEFAULT_INPUTS = "totals,parameters,boundary"


@dataclass(frozen=True)
class Request:
    """The options of an analysis, checked. ``perturb`` names inputs in place of ``kinds``."""

    kinds: frozenset[str] = frozenset(("total", "parameter", "boundary"))
    perturb: tuple[str, ...] = ()
    observe: Mapping[str, str] = field(default_factory=dict)
    constraints: tuple[str, ...] = ()
    absent: tuple[str, ...] = ()
    fluxes: bool = False
    strict: bool = False
    base_url: str | None = None

    def recorded(self) -> dict[str, Any]:
        """The keywords that make this the model that it is, in JSON's types."""
        options = {
            "observe": dict(self.observe),
            "constraints": list(self.constraints),
            "absent": list(self.absent),
        }
        return {key: value for key, value in options.items() if value}


def make_request(
    *,
    inputs: Any = DEFAULT_INPUTS,
    perturb: Any = (),
    observe: Any = None,
    constraints: Any = (),
    absent: Any = (),
    fluxes: Any = False,
    strict: Any = False,
    base_url: str | None = None,
) -> Request:
    """The request for the keywords of ``analyze``, as a user gave them."""
    if observe is not None and not isinstance(observe, Mapping):
        raise UsageError("observe takes expressions by name, as in {'x': 'E + C'}")
    _texts([*(observe or {}), *(observe or {}).values()], "observe")
    return Request(
        _input_kinds(inputs),
        _texts(perturb, "perturb"),
        dict(observe or {}),
        _texts(constraints, "constraints"),
        _texts(absent, "absent"),
        bool(fluxes),
        bool(strict),
        base_url,
    )


def _texts(given: str | Iterable[str] | None, what: str) -> tuple[str, ...]:
    """One string or several, as a tuple."""
    if given is None or isinstance(given, str):
        return () if given is None else (given,)
    items = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(item, str) for item in items):
        raise UsageError(f"{what} takes text, or a list of texts")
    return items


def _input_kinds(given: str | Iterable[str]) -> frozenset[str]:
    """The kinds of Item that some words select.

    >>> sorted(_input_kinds("totals, initial"))
    ['initial', 'total']
    """
    words = [word.strip() for text in _texts(given, "inputs") for word in text.split(",")]
    for word in words or [""]:
        if word not in KINDS and word != "all":
            raise UsageError(f"unknown kind of input {word!r}; choose from {', '.join(KINDS)}, all")
    return frozenset(KINDS.values() if "all" in words else map(KINDS.__getitem__, words))
