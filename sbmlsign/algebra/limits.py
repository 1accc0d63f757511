"""Limits of laws: as time grows, and as species fall to zero.

Limits are propagated through the tree. Only an indeterminate form in a single variable, such as
t/(K + t), goes to sympy.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from sbmlsign.algebra.expr import (
    INFINITY,
    ONE,
    ZERO,
    Expr,
    UndefinedError,
    add,
    call,
    is_integer,
    mul,
    number,
    power,
    rebuild,
    rewrite,
    substitute,
    walk,
)
from sbmlsign.signs import LEANING, STRICT, Sign

_ENDLESS = {INFINITY: 1, -INFINITY: -1}
_TOWARDS = {turn: expr for expr, turn in _ENDLESS.items()}
_MOST_NODES = 40


class NoLimitError(Exception):
    """The expression has no finite limit, or none that could be found."""


class Limit:
    """``targets`` sends positive symbols to ``ZERO`` or ``INFINITY``; ``sign`` proves signs."""

    def __init__(self, targets: Mapping[str, Expr], sign: Callable[[Expr], Sign]) -> None:
        self._targets, self._sign = targets, sign
        self._memo: dict[Expr, Expr | None] = {}

    def __call__(self, expr: Expr) -> Expr:
        result = self._of(expr)
        if result is None or (result in _ENDLESS and result is not expr):
            raise NoLimitError
        return result

    def reached(self, expr: Expr) -> Expr:
        """For symbols that are at their targets, not just near. Raises UndefinedError."""
        try:
            return self(expr)
        except NoLimitError:
            return substitute(expr, self._targets)

    def vanishes(self, expr: Expr) -> bool:
        return self._of(expr) is ZERO

    def may_vanish(self, expr: Expr) -> bool:
        """False only if the limit is infinite or surely not zero."""
        result = self._of(expr)
        return result is None or not self._strict(result)

    def _of(self, expr: Expr) -> Expr | None:
        if self._targets.keys().isdisjoint(expr.symbols):
            return expr
        if expr.op == "sym":
            return self._targets[expr.value]
        if expr not in self._memo:
            try:
                result = self._propagate(expr, [self._of(arg) for arg in expr.args])
                if result is None and expr.op in ("+", "*"):
                    result = self._indeterminate(expr)
            except UndefinedError:
                result = None
            self._memo[expr] = result
        return self._memo[expr]

    def _strict(self, expr: Expr) -> int:
        sign = self._sign(expr)
        return LEANING[sign] if sign in STRICT else 0

    def _propagate(self, expr: Expr, limits: list[Expr | None]) -> Expr | None:
        op = expr.op
        if op == "if" and limits[0] in (ZERO, ONE, None):
            agreed = limits[1] if limits[1] is limits[2] else None
            return {ONE: limits[1], ZERO: limits[2], None: agreed}[limits[0]]
        if op in ("and", "or") and (decisive := ZERO if op == "and" else ONE) in limits:
            return decisive
        args = [each for each in limits if each is not None]
        if len(args) < len(limits):
            return None
        if op == "^":
            return self._power(expr, *args)
        if op == "delay" and args[0] in _ENDLESS:
            return args[0]
        turns = [_ENDLESS[arg] for arg in args if arg in _ENDLESS]
        finite = [arg for arg in args if arg not in _ENDLESS]
        if not turns:
            if op in ("gt", "eq", "floor", "ln") and args[0] is ZERO:
                return -INFINITY if op == "ln" else None
            result = rebuild(op, args)
            return ZERO if op in ("min", "max") and self._sign(result) is Sign.ZERO else result
        if op == "+":
            return _TOWARDS[turns[0]] if len(set(turns)) == 1 else None
        if op == "*":
            return _TOWARDS.get(self._strict(mul(*finite)) * (-1) ** turns.count(-1))
        if op in ("min", "max"):
            turn = (max if op == "max" else min)(_ENDLESS.get(arg, 0) for arg in args)
            return _TOWARDS[turn] if turn else finite[0]
        rising = turns[0] > 0
        return {
            "gt": ONE if rising else ZERO,
            "eq": ZERO,
            "exp": INFINITY if rising else ZERO,
            "ln": INFINITY if rising else None,
            "abs": INFINITY,
            "floor": args[0],
        }.get(op)

    def _power(self, expr: Expr, base: Expr, exponent: Expr) -> Expr | None:
        if exponent in _ENDLESS:
            growth = self._strict(base - ONE) * _ENDLESS[exponent] if self._strict(base) > 0 else 0
            return {1: INFINITY, -1: ZERO}.get(growth)
        if base is not ZERO and base not in _ENDLESS:
            return power(base, exponent)
        growth = self._strict(exponent) * (-1 if base is ZERO else 1)
        if growth <= 0:
            return ZERO if growth else None
        turn = _ENDLESS.get(base) or self._strict(expr.args[0])
        if turn < 0:
            return _TOWARDS[-1 if exponent.value % 2 else 1] if is_integer(exponent) else None
        return _TOWARDS.get(turn)

    def _indeterminate(self, expr: Expr) -> Expr | None:
        expr = rewrite(expr, self._decided, {})
        moving = self._targets.keys() & expr.symbols
        nodes = [node for node in walk(expr) if not moving.isdisjoint(node.symbols)]
        if not moving:
            return expr
        smooth = all(node.op in ("sym", "+", "*", "^", "exp", "ln", "sin", "cos") for node in nodes)
        if len(moving) > 1 or not smooth or len(nodes) > _MOST_NODES:
            return None
        waves = any(node.op in ("sin", "cos") for node in nodes)
        if waves and not any(node.op in ("exp", "^") for node in nodes):
            return None
        (name,) = moving
        return _sympy_limit(expr, name, self._targets[name] is ZERO, self._strict)

    def _decided(self, node: Expr) -> Expr | None:
        """A condition that ends up true or false is so from some point on."""
        return self._of(node) if node.op in ("gt", "eq") and self._of(node) in (ZERO, ONE) else None


def _sympy_limit(expr: Expr, name: str, to_zero: bool, sign: Callable[[Expr], int]) -> Expr | None:
    import sympy

    variable = sympy.Symbol("t", positive=True)
    functions = {"+": sympy.Add, "*": sympy.Mul, "^": sympy.Pow, "exp": sympy.exp}
    functions |= {"ln": sympy.log, "sin": sympy.sin, "cos": sympy.cos}
    stand_ins: dict[Expr, Any] = {}

    def forth(node: Expr) -> Any:
        if node.op == "num":
            return sympy.Rational(node.value.numerator, node.value.denominator)
        if name in node.symbols:
            return functions[node.op](*map(forth, node.args)) if node.args else variable
        if node not in stand_ins:
            turn, label = sign(node), f"c{len(stand_ins)}"
            known = {"positive" if turn > 0 else "negative" if turn else "real": True}
            stand_ins[node] = sympy.Symbol(label, **known)
        return stand_ins[node]

    def back(value: Any) -> Expr:
        if value.is_Rational:
            return number(Fraction(int(value.p), int(value.q)))
        for node, stand_in in stand_ins.items():
            if value == stand_in:
                return node
        ours = {sympy.Add: add, sympy.Mul: mul, sympy.Pow: power}
        ours |= {sympy.exp: lambda x: call("exp", x), sympy.log: lambda x: call("ln", x)}
        return ours[value.func](*map(back, value.args))  # type: ignore[operator]

    try:
        value = sympy.limit(forth(expr), variable, 0 if to_zero else sympy.oo)
        return {sympy.oo: INFINITY, -sympy.oo: -INFINITY}.get(value) or back(value)
    except Exception:  # sympy reports a limit that it cannot find in many ways
        return None
