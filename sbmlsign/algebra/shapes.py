"""The shape of a law: what is left when its symbols are known by their signs alone.

Laws repeat within and across models, so what is proved of a small shape is proved once.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from sbmlsign.algebra.expr import Expr, rebuild, symbol
from sbmlsign.signs import Sign

_MOST_NODES = 70


class Shape(NamedTuple):
    """``tree`` is nested tuples, in which the symbol ``i`` is an integer and has ``signs[i]``."""

    tree: Any
    signs: tuple[Sign, ...]

    def model(self) -> tuple[Expr, dict[str, Sign]]:
        """An expression of this shape, whose symbol i is called ``str(i)``, and its signs."""
        return _expression(self.tree), {str(i): sign for i, sign in enumerate(self.signs)}


def shape_of(expr: Expr, signs: Mapping[str, Sign]) -> tuple[Shape, dict[str, int]] | None:
    """The shape and the number of each symbol in it; None for a large expression."""
    nodes = [expr]
    for node in nodes:
        nodes += node.args
        if len(nodes) > _MOST_NODES:
            return None
    uses = Counter(nodes)
    ranks: dict[Expr, tuple[Any, ...]] = {}
    numbers: dict[str, int] = {}

    def rank(node: Expr) -> tuple[Any, ...]:
        """An order that looks at no name, so that most spellings of a law give one tree."""
        if node not in ranks:
            below = sorted(map(rank, node.args))
            ranks[node] = (node.op, node.order if node.op == "num" else uses[node], *below)
        return ranks[node]

    def tree(node: Expr) -> Any:
        if node.op == "sym":
            return numbers.setdefault(node.value, len(numbers))
        args = sorted(node.args, key=rank) if node.op in ("+", "*") else node.args
        return (node.op, *map(tree, args)) if args else node

    spelt = tree(expr)
    return Shape(spelt, tuple(signs.get(name, Sign.AMBIGUOUS) for name in numbers)), numbers


def _expression(tree: Any) -> Expr:
    if isinstance(tree, tuple):
        return rebuild(tree[0], [_expression(arg) for arg in tree[1:]])
    return symbol(str(tree)) if isinstance(tree, int) else tree
