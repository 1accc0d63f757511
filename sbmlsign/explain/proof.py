"""The steps that prove a sign or a zero, each of which excludes some signs of the output."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sbmlsign.engine.search import Budget
from sbmlsign.errors import SbmlSignError
from sbmlsign.explain.evaluate import Evaluator, Magnitudes, nested, written
from sbmlsign.explain.question import Question
from sbmlsign.explain.refute import Refutation, Refuter
from sbmlsign.linear.space import UnsettledError
from sbmlsign.signs import LEANING, Sign, covering
from sbmlsign.table import Cell

#: Solver work for a step that the proof needs, and for one that would only read better.
WORK, SPARE_WORK = 3_000_000, 20_000


@dataclass(frozen=True)
class Step:
    """``by`` is contradiction, continuity, evaluation or numerator: see docs/certificates.md."""

    by: str
    excludes: Sequence[int]
    refutation: Refutation | None = None
    magnitudes: Magnitudes | None = None
    numerator: Fraction = Fraction(0)

    def to_dict(self, question: Question) -> dict[str, Any]:
        step: dict[str, Any] = {
            "by": self.by,
            "excludes": [covering(v).value for v in self.excludes],
        }
        if self.by == "numerator":
            step["part"] = list(question.part)
        if self.refutation:
            if self.refutation.still:
                step["moving"] = list(self.refutation.moving)
            step["rows"] = [
                {"multipliers": dict(fact.multipliers), "terms": dict(fact.terms)}
                for fact in self.refutation.facts
                if fact.is_row
            ]
        if self.magnitudes is not None:
            step |= {"magnitudes": nested(self.magnitudes), "numerator": written(self.numerator)}
        return step


def prove(question: Question, cell: Cell, still: Sequence[str], reached: bool) -> list[Step]:
    """Steps for a cell. ``still`` cannot respond, and ``reached`` says that there is a path."""
    excluded = [value for value in (-1, 0, 1) if value not in cell.sign.values]
    if cell.holds == "stable":
        steps = [_by_numerator(question, cell.sign, excluded)]
    else:
        # One contradiction for all excluded signs reads best, and for a zero one that does
        # not start from the knowledge of what is still.
        for held in ([], still) if cell.sign is Sign.ZERO and reached else (still,):
            with suppress(UnsettledError):
                if step := _refuted("contradiction", question, excluded, held, SPARE_WORK):
                    return [step]
        steps = []
        for value in sorted(excluded, key=abs, reverse=True):
            if value:
                step = _refuted("continuity", question, [value], still)
            elif steps[0] and steps[0].by == "continuity":
                step = _evaluated(question, [0])
            else:
                step = None
            steps.append(step or _refuted("contradiction", question, [value], still))
    if None in steps:
        raise SbmlSignError(f"no proof bears out the sign {cell.sign}: do not rely on this cell")
    return [step for step in steps if step]


def _refuted(
    by: str, question: Question, values: Sequence[int], still: Sequence[str], work: int = WORK
) -> Step | None:
    refuter = Refuter(question, values, open_class=by == "continuity", still=still)
    return None if refuter.find(Budget(work)) else Step(by, values, refuter.minimal())


def _evaluated(question: Question, excluded: Sequence[int]) -> Step | None:
    evaluator = Evaluator(question.between())
    for magnitudes in evaluator.plain(weakest=0 in excluded):
        if value := evaluator.numerator(magnitudes):
            return Step("evaluation", excluded, None, magnitudes, value)
    return None


def _by_numerator(question: Question, sign: Sign, excluded: Sequence[int]) -> Step | None:
    refuter = Refuter(question.between(), [0], open_class=True, kernel=True)
    point = _evaluated(question, excluded)
    if not point or point.numerator * LEANING[sign] < 0 or refuter.find(Budget(WORK)):
        return None
    return Step("numerator", excluded, refuter.minimal(), point.magnitudes, point.numerator)
