"""The functions of models, written with the few that expressions know."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise

from sbmlsign.algebra.expr import (
    HALF,
    MINUS_ONE,
    ONE,
    TIME,
    ZERO,
    Expr,
    add,
    call,
    mul,
    number,
    power,
    rewrite,
    substitute,
    symbol,
)

_TWO = number(2)
#: Functions that can be constant on one region and not on another.
KINKS = ("if", "gt", "eq", "min", "max", "abs", "floor")
TRUTHS = ("gt", "eq", "and", "or", "not")


def truth(value: Expr) -> Expr:
    """A number as a condition: true unless it is zero."""
    return value if value.op in TRUTHS else call("not", call("eq", value))


def _inverse(x: Expr) -> Expr:
    return power(x, MINUS_ONE)


def _sinh(x: Expr) -> Expr:
    return mul(HALF, call("exp", x) - call("exp", -x))


def _cosh(x: Expr) -> Expr:
    return mul(HALF, add(call("exp", x), call("exp", -x)))


def _tanh(x: Expr) -> Expr:
    return ONE - _TWO / add(ONE, call("exp", mul(_TWO, x)))


def _arcsinh(x: Expr) -> Expr:
    return call("ln", add(x, power(add(mul(x, x), ONE), HALF)))


def _arccosh(x: Expr) -> Expr:
    return call("ln", add(x, power(mul(x, x) - ONE, HALF)))


def _arctanh(x: Expr) -> Expr:
    return mul(HALF, call("ln", add(ONE, x) / (ONE - x)))


def _ceiling(x: Expr) -> Expr:
    return -call("floor", -x)


def _quotient(x: Expr, y: Expr) -> Expr:
    return call("if", call("gt", x / y), call("floor", x / y), _ceiling(x / y))


def _xor(x: Expr, y: Expr) -> Expr:
    return call("if", x, call("not", y), y)


def _chain(compare: Callable[[Expr, Expr], Expr]) -> Callable[..., Expr]:
    def relation(*args: Expr) -> Expr:
        links = [compare(x, y) for x, y in pairwise(args)]
        return links[0] if len(links) == 1 else call("and", *links)

    return relation


def _plain(name: str) -> Callable[..., Expr]:
    return lambda x: call(name, x)


_UNARY: dict[str, Callable[[Expr], Expr]] = {
    **{name: _plain(name) for name in ("exp", "ln", "abs", "floor", "factorial")},
    **{name: _plain(name) for name in ("sin", "cos", "tan", "arcsin", "arccos", "arctan")},
    "ceiling": _ceiling,
    "sqrt": lambda x: power(x, HALF),
    "not": lambda x: call("not", truth(x)),
    "sec": lambda x: _inverse(call("cos", x)),
    "csc": lambda x: _inverse(call("sin", x)),
    "cot": lambda x: _inverse(call("tan", x)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": _tanh,
    "sech": lambda x: _inverse(_cosh(x)),
    "csch": lambda x: _inverse(_sinh(x)),
    "coth": lambda x: _inverse(_tanh(x)),
    "arcsec": lambda x: call("arccos", _inverse(x)),
    "arccsc": lambda x: call("arcsin", _inverse(x)),
    "arccot": lambda x: call("arctan", _inverse(x)),
    "arcsinh": _arcsinh,
    "arccosh": _arccosh,
    "arctanh": _arctanh,
    "arcsech": lambda x: _arccosh(_inverse(x)),
    "arccsch": lambda x: _arcsinh(_inverse(x)),
    "arccoth": lambda x: _arctanh(_inverse(x)),
}
_BINARY: dict[str, Callable[[Expr, Expr], Expr]] = {
    "divide": lambda x, y: x / y,
    "power": power,
    "root": lambda degree, x: power(x, _inverse(degree)),
    "log": lambda base, x: call("ln", x) / call("ln", base),
    "quotient": _quotient,
    "rem": lambda x, y: x - mul(y, _quotient(x, y)),
    "neq": lambda x, y: call("not", call("eq", x - y)),
    "implies": lambda x, y: call("or", call("not", truth(x)), truth(y)),
    "delay": lambda x, lag: call("delay", x, lag),
}
_ANY: dict[str, Callable[..., Expr]] = {
    "plus": add,
    "times": mul,
    "and": lambda *args: call("and", *map(truth, args)),
    "or": lambda *args: call("or", *map(truth, args)),
    "xor": lambda *args: reduce(_xor, map(truth, args), ZERO),
    "gt": _chain(lambda x, y: call("gt", x - y)),
    "lt": _chain(lambda x, y: call("gt", y - x)),
    "geq": _chain(lambda x, y: call("not", call("gt", y - x))),
    "leq": _chain(lambda x, y: call("not", call("gt", x - y))),
    "eq": _chain(lambda x, y: call("eq", x - y)),
}


def apply(name: str, args: list[Expr]) -> Expr | None:
    """The MathML function ``name`` of ``args``; None if there is none with so many arguments."""
    if name in _ANY:
        return _ANY[name](*args)
    if name in ("min", "max") and args:
        return reduce(lambda x, y: call(name, x, y), args)
    if len(args) == 1:
        return -args[0] if name == "minus" else _UNARY[name](*args) if name in _UNARY else None
    if len(args) == 2 and name == "minus":
        return args[0] - args[1]
    return _BINARY[name](*args) if len(args) == 2 and name in _BINARY else None


def unknown_law(
    constants: Sequence[str], sides: Sequence[Sequence[str]], modifiers: Sequence[str] = ()
) -> Expr:
    """The paper's axioms: a rate that rises with the first side, less one for a second side."""
    ways: list[Expr] = []
    for constant, side in zip(constants, sides, strict=True):
        way = call("increasing", symbol(constant), *map(symbol, dict.fromkeys(side)))
        if modifiers:
            effect = call("unknown", number(len(ways)), *map(symbol, modifiers))
            way = mul(way, call("exp", effect))
        ways.append(way)
    return ways[0] - ways[1] if len(ways) == 2 else ways[0]


def undelayed(expr: Expr) -> Expr:
    """The expression at a constant history, where a delayed value is the present one."""
    if not expr.uses("delay"):
        return expr

    def present(node: Expr) -> Expr | None:
        if node.op != "delay":
            return None
        value, lag = map(undelayed, node.args)
        return substitute(value, {TIME.value: TIME - lag})

    return rewrite(expr, present, {})
