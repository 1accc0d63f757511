"""Which variables stay positive, and which stay at zero, for the whole of a run."""

from collections.abc import Iterable, Mapping, Sequence

from sbmlsign.algebra.expr import ZERO, Expr, add, scaled
from sbmlsign.algebra.limits import NoLimitError
from sbmlsign.signs import Sign
from sbmlsign.structure.knowledge import Knowledge
from sbmlsign.structure.terms import Term

_NOT_NEGATIVE = (Sign.UP, Sign.NOT_DOWN, Sign.ZERO)


def assume_positive(
    resets: Mapping[str, Sequence[Expr]], terms: Sequence[Term], knowledge: Knowledge
) -> None:
    """Take as positive the largest set of candidates that, at zero, cannot fall.

    The candidates start non-negative; ``resets`` has the values that events give to each.
    """
    hopeful = {
        name: add(*[scaled(t.column[name], t.law) for t in terms if name in t.column])
        for name in resets
    }

    def stays(name: str) -> bool:
        try:
            edge = knowledge.limit({name: ZERO}, name)(hopeful[name])
        except NoLimitError:
            return False
        return all(knowledge.sign(each, name) in _NOT_NEGATIVE for each in (edge, *resets[name]))

    while hopeful:
        knowledge.assume(dict.fromkeys(hopeful, Sign.UP))
        held = {subject: set(names) for subject, names in knowledge.held.items()}
        failed = [name for name in hopeful if not stays(name)]
        if not failed:
            break
        knowledge.held = held
        knowledge.assume(dict.fromkeys(failed, Sign.AMBIGUOUS))
        hopeful = {name: rate for name, rate in hopeful.items() if name not in failed}


def staying_zero(start: Iterable[str], terms: Sequence[Term], knowledge: Knowledge) -> list[str]:
    """The largest part of ``start`` whose rates all vanish while it is zero."""
    empty = dict.fromkeys(start, ZERO)
    readers: dict[str, list[Term]] = {}
    for term in terms if empty else ():
        for name in term.law.symbols.intersection(empty):
            readers.setdefault(name, []).append(term)
    todo = list(terms)
    while todo and empty:
        term = todo.pop()
        made = [name for name in term.column if name in empty]
        if made and (term.rigid or not knowledge.limit(empty, term.label).vanishes(term.law)):
            for name in made:
                del empty[name]
                todo += readers.get(name, ())
    return list(empty)
