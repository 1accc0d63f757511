"""Values at random points, which spare the prover its hopeless attempts.

A probe never shows that a sign holds. It only says that both signs were seen, after which the
answer is ``?``: at worst, rounding costs a proof.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from sbmlsign.algebra.expr import Expr, Number, factors, summands, symbol
from sbmlsign.signs import LEANING, Sign

Floats = NDArray[np.float64]
_POINTS = 96
_MOST_SYMBOLS = 4
_STEP, _NOISE = 1e-4, 1e-10
#: Symbols take windows of one long random sequence; later points range more widely.
_RANDOM = np.random.default_rng(2014).uniform(-1, 1, 1 << 16)
_SPREAD = np.geomspace(0.7, 16, _POINTS)
_NOTHING = np.zeros(_POINTS)
_UNDEFINED = _NOTHING + np.nan
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": lambda *x: reduce(np.add, x),
    "*": lambda *x: reduce(np.multiply, x),
    "and": lambda *x: reduce(np.multiply, x),
    "increasing": lambda *x: reduce(np.multiply, x),
    "or": lambda *x: reduce(np.maximum, x),
    "not": lambda x: 1 - x,
    "gt": lambda x: np.heaviside(x, 0),
    "eq": lambda x: 1 - np.abs(np.sign(x)),
    "if": lambda c, x, y: np.where(c > 0, x, y) + 0 * c,
    "spike": lambda x: 0 * x,
    "delay": lambda x, _: x,
    "pi": lambda: np.float64(np.pi),
    "^": np.power,
    "ln": np.log,
    "min": np.minimum,
    "max": np.maximum,
    **{name: getattr(np, name) for name in ("exp", "abs", "floor", "sin", "cos", "tan", "arctan")},
}


class Probe:
    """Symbols keep to their ``signs``, and those in ``values`` to these."""

    def __init__(self, signs: Mapping[str, Sign], values: Mapping[str, Number]) -> None:
        self._signs, self._values = signs, values
        self._memo: dict[Expr, Floats] = {}
        self._sizes: dict[Expr, Floats] = {}
        self._base: tuple[Probe, str] | None = None
        self._valid: Any = True
        self._on_zero: dict[Expr, Probe | None] = {}

    def sees_both_signs(self, expr: Expr, facts: Sequence[tuple[Expr, Sign]] = ()) -> bool:
        """Whether ``expr`` was clearly of both signs, at points where the facts hold."""
        return self._sees_both(lambda probe: probe._clear(expr), facts)

    def sees_nonzero(self, expr: Expr) -> bool:
        with np.errstate(all="ignore"):
            return bool(self._clear(expr).any())

    def sees_rise_and_fall(self, expr: Expr, name: str, value: Sign) -> bool:
        """The same of the derivative by ``name``, where ``expr`` has the sign ``value``."""

        def partials(probe: Probe) -> NDArray[np.int8]:
            unknown = symbol(name)
            nudged = probe._with(unknown, probe._at(unknown) + _STEP * np.abs(probe._at(unknown)))
            return probe._beyond_noise(nudged._at(expr) - probe._at(expr), expr)

        return self._sees_both(partials, [(expr, value)])

    def _sees_both(
        self, signs_at: Callable[["Probe"], NDArray[np.int8]], facts: Sequence[tuple[Expr, Sign]]
    ) -> bool:
        level = next((other for other, sign in facts if sign is Sign.ZERO), None)
        with np.errstate(all="ignore"):
            probe = self._where_zero(level) if level else self
            if probe is None:
                return False
            signs = signs_at(probe)
            for other, sign in facts:
                if sign is not Sign.AMBIGUOUS and other is not level:
                    signs = signs * (probe._clear(other) == LEANING.get(sign, 2))
        return bool(signs.min() < 0 < signs.max())

    def _where_zero(self, level: Expr) -> "Probe | None":
        """Points moved, along one symbol on which ``level`` is linear, to where it is zero."""
        if level not in self._on_zero:
            best, most = None, 0
            terms = [term for part in factors(level) if part.op == "+" for term in summands(part)]
            bare = {part for term in terms for part in factors(term) if part.op == "sym"}
            free = [each for each in bare if each.value not in self._values]
            for each in sorted(free, key=lambda each: each.value)[:_MOST_SYMBOLS]:
                start, value = self._at(each), self._at(level)
                root = start * (1 - value / (self._with(each, 2 * start)._at(level) - value))
                turn = LEANING.get(self._signs.get(each.value, Sign.AMBIGUOUS))
                root = np.where(root * turn > 0, root, np.nan) if turn else root
                moved = self._with(each, root)
                moved._valid = (moved._clear(level) == 0) & np.isfinite(moved._at(level))
                if (count := int(moved._valid.sum())) > most:
                    best, most = moved, count
                if most > _POINTS // 2:
                    break
            self._on_zero[level] = best
        return self._on_zero[level]

    def _with(self, moved: Expr, values: Floats) -> "Probe":
        other = Probe(self._signs, self._values)
        other._memo[moved], other._base = values, (self, moved.value)
        return other

    def _clear(self, expr: Expr) -> NDArray[np.int8]:
        return self._beyond_noise(self._at(expr), expr)

    def _beyond_noise(self, value: Floats, expr: Expr) -> NDArray[np.int8]:
        noise = _NOISE * self._gross(expr)
        return ((value > noise).astype(np.int8) - (value < -noise)) * self._valid

    def _gross(self, expr: Expr) -> Floats:
        """The size that the value would have if no terms cancelled."""
        if expr not in self._sizes:
            plain = expr.op not in ("+", "*")
            parts = () if plain else map(self._gross, expr.args)
            self._sizes[expr] = np.abs(self._at(expr)) if plain else FUNCTIONS[expr.op](*parts)
        return self._sizes[expr]

    def _at(self, expr: Expr) -> Floats:
        value = self._memo.get(expr)
        if value is None:
            if self._base and self._base[1] not in expr.symbols:
                return self._base[0]._at(expr)
            if expr.op == "num":
                value = _constant(expr.value)
            elif expr.op == "sym":
                value = self._symbol(expr.value)
            elif expr.op in FUNCTIONS:
                value = FUNCTIONS[expr.op](*[self._at(arg) for arg in expr.args])
            else:
                value = _UNDEFINED
            self._memo[expr] = value
        return value

    def _symbol(self, name: str) -> Floats:
        if (own := self._values.get(name)) is not None:
            return _constant(own)
        start = crc32(ascii(name).encode()) % (len(_RANDOM) - 2 * _POINTS)
        sizes, turns = _RANDOM[start : start + 2 * _POINTS].reshape(2, _POINTS)
        turn = LEANING.get(self._signs.get(name, Sign.AMBIGUOUS)) or np.sign(turns)
        return np.exp(sizes * _SPREAD) * turn


def _constant(value: Number) -> Floats:
    try:
        return _NOTHING + float(value)
    except OverflowError:
        return _UNDEFINED
