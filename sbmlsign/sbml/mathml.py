"""MathML to expressions.

Math is read as text. libsbml's own tree cannot be trusted once tellurium has been imported: the
types of its nodes then compare false with every constant.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import libsbml

from sbmlsign.algebra.expr import (
    INFINITY,
    NAN,
    ONE,
    PI,
    TIME,
    ZERO,
    Expr,
    UndefinedError,
    call,
    exact,
    number,
    substitute,
    symbol,
)
from sbmlsign.algebra.functions import apply, truth
from sbmlsign.errors import NotApplicableError, ReadError
from sbmlsign.findings import listing

#: Nodes that the expansion of functions, or of rules, may make in one model.
MAX_EXPANSION = 200_000
RATE_OF = "rate of "

_NAMESPACE = len("{http://www.w3.org/1998/Math/MathML}")
_CONSTANTS = {"true": ONE, "false": ZERO, "pi": PI, "exponentiale": call("exp", ONE)}
_CONSTANTS |= {"infinity": INFINITY, "notanumber": NAN}
_SYMBOLS = {"time": TIME, "avogadro": number(602214179 * 10**15)}
_DEFAULT_FIRST = {"root": number(2), "log": number(10)}
_WRAPPERS = ("math", "semantics", "degree", "logbase", "otherwise")


def in_order(needs: Mapping[str, Any], what: str) -> list[str]:
    """The keys, each after those that it needs."""
    sorter = TopologicalSorter({key: sorted(needs.keys() & more) for key, more in needs.items()})
    try:
        return list(sorter.static_order())
    except CycleError as error:
        raise ReadError(f"circular {what}: {listing(error.args[1][1:])}") from None


def as_number(value: float) -> Expr:
    if math.isfinite(value):
        return number(exact(value))
    return NAN if math.isnan(value) else INFINITY if value > 0 else -INFINITY


class MathReader:
    """Converts formulas, with calls of the model's functions expanded."""

    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self._expanded = 0
        self._trees = {name: _tree(node) for name, node in definitions.items()}
        self._functions: dict[str, tuple[list[str], Expr] | Exception] = {}
        calls = {name: _callees(tree) for name, tree in self._trees.items()}
        for name in in_order(calls, "function definitions"):
            try:
                self._functions[name] = self._function(name)
            except (NotApplicableError, ReadError) as error:
                self._functions[name] = error  # harmless unless the function is used

    def read(self, node: Any, names: Mapping[str, Expr], where: str) -> Expr:
        """``names`` gives the meaning of some ids; any other becomes a symbol."""
        return self._convert(_tree(node), names, where)

    def expand(self, expr: Expr, values: Mapping[str, Expr], memo: dict[Expr, Expr]) -> Expr:
        """Substitute, within the limit on expansion."""
        before = len(memo)
        result = substitute(expr, values, memo)
        self._expanded += len(memo) - before + len(result.args)
        if self._expanded > MAX_EXPANSION:
            raise NotApplicableError(f"functions and rules expand to over {MAX_EXPANSION} terms")
        return result

    def _function(self, name: str) -> tuple[list[str], Expr]:
        lambdas = [each for each in self._trees[name].iter() if _tag(each) == "lambda"]
        if not lambdas or not len(lambdas[0]) or _tag(lambdas[0][-1]) == "bvar":
            raise ReadError(f"the function {name} has no body")
        *arguments, body = lambdas[0]
        formal = [f"<{position}>" for position in range(len(arguments))]
        names = {
            "".join(a.itertext()).strip(): symbol(f) for a, f in zip(arguments, formal, strict=True)
        }
        return formal, self._convert(body, names, f"the function {name}")

    def _convert(self, root: Element, names: Mapping[str, Expr], where: str) -> Expr:
        # Bottom-up and without recursion: a long difference is a deep tree.
        order = [root]
        for element in order:
            order += _operands(element)
        values: dict[Element, Expr] = {}
        for element in reversed(order):
            args = [values[operand] for operand in _operands(element)]
            try:
                value = self._value(element, args, names)
            except UndefinedError:
                value = NAN
            if value is None:
                head = element[0] if _tag(element) == "apply" and len(element) else element
                word = (head.text or "").strip() or _tag(head)
                raise NotApplicableError(
                    f"{where} uses {word} with {len(args)} arguments, which is not handled"
                )
            values[element] = value
        return values[root]

    def _value(self, element: Element, args: list[Expr], names: Mapping[str, Expr]) -> Expr | None:
        tag = _tag(element)
        if tag == "ci":
            name = (element.text or "").strip()
            return names.get(name) or symbol(name)
        if tag == "cn":
            return _number(element)
        if tag == "apply":
            return self._apply(element[0], args) if len(element) else None
        if tag == "piecewise":
            # Where no piece applies the value is undefined, so any filler is as good as another.
            result = args.pop() if len(args) % 2 else ZERO
            while args:
                result = call("if", truth(args.pop()), args.pop(), result)
            return result
        if tag in _WRAPPERS:
            return args[0] if args else None
        return _SYMBOLS.get(_meaning(element)) if tag == "csymbol" else _CONSTANTS.get(tag)

    def _apply(self, head: Element, args: list[Expr]) -> Expr | None:
        name = _tag(head)
        if name == "ci":
            function = self._functions.get((head.text or "").strip())
            if isinstance(function, Exception):
                raise function
            if function is None or len(function[0]) != len(args):
                return None
            return self.expand(function[1], dict(zip(function[0], args, strict=True)), {})
        if name == "csymbol":
            name = _meaning(head)
        if name == "rateOf" and len(args) == 1:
            if args[0].op == "sym" and not args[0].value.startswith("<"):
                return symbol(RATE_OF + args[0].value)
            return ZERO if args[0].op == "num" else None
        if name in _DEFAULT_FIRST and len(args) == 1:
            args = [_DEFAULT_FIRST[name], *args]
        return apply(name, args)


def _tree(node: Any) -> Element:
    text = libsbml.writeMathMLToString(node)
    try:
        return ElementTree.fromstring(text or "")
    except ElementTree.ParseError:
        raise ReadError("the model holds a formula that is not valid MathML") from None


def _tag(element: Element) -> str:
    return element.tag[_NAMESPACE:]


def _meaning(element: Element) -> str:
    return element.get("definitionURL", "").rpartition("/")[2]


def _callees(tree: Element) -> set[str]:
    heads = [each[0] for each in tree.iter() if _tag(each) == "apply" and len(each)]
    return {(head.text or "").strip() for head in heads if _tag(head) == "ci"}


def _operands(element: Element) -> list[Element]:
    if not len(element):
        return []
    tag = _tag(element)
    if tag == "apply":
        return element[1:]
    if tag == "piecewise":
        return [operand for piece in element for operand in piece]
    return element[:1] if tag in _WRAPPERS else []


def _number(element: Element) -> Expr | None:
    parts = [part.strip() for part in element.itertext()]
    try:
        if element.get("type") == "rational":
            return number(Fraction(int(parts[0]), int(parts[1])))
        return as_number(float("e".join(parts)))
    except (ValueError, IndexError, ZeroDivisionError):
        return None
