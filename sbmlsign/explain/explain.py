"""Why a cell has its answer."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sbmlsign.algebra.text import show
from sbmlsign.checker import digest
from sbmlsign.errors import NotApplicableError
from sbmlsign.explain import text
from sbmlsign.explain.poser import Poser
from sbmlsign.explain.proof import prove
from sbmlsign.explain.question import Question
from sbmlsign.explain.routes import Influences
from sbmlsign.explain.witness import find_doubt
from sbmlsign.explain.words import Words
from sbmlsign.findings import Finding
from sbmlsign.linear.space import UnsettledError
from sbmlsign.problem import Input
from sbmlsign.signs import LEANING, Sign
from sbmlsign.study import Study
from sbmlsign.table import Cell, SignTable

_UNDECIDED = "The search ran out of work or time before it found a proof or both signs."


@dataclass(frozen=True, repr=False)
class Explanation:
    """``str()`` is the argument, and ``to_dict()`` the certificate (see docs/certificates.md)."""

    _certificate: Mapping[str, Any]

    def __str__(self) -> str:
        return "\n".join(self._certificate["argument"])

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        return deepcopy(dict(self._certificate))


@dataclass(frozen=True)
class _Case:
    cell: Cell
    source: Input
    poser: Poser
    question: Question
    words: Words

    @property
    def reached(self) -> bool:
        """Whether there is a path from the input to the output."""
        linear, signed = self.question.linear, self.question.signed
        return bool(self.question.part) or any(
            "input" in signed.get(q, ()) for q in linear["output"]
        )

    @property
    def graph(self) -> Influences:
        return Influences(self.question, self.poser.influences)


class Explainer:
    """Explains the cells of ``table``, which was decided from ``study``."""

    def __init__(self, study: Study, table: SignTable) -> None:
        self.study, self.table = study, table
        self._posers: dict[bool, Poser] = {}

    @cached_property
    def _rate_laws(self) -> dict[str, str]:
        return {name: show(law) for name, law in self.study.signed.rate_laws.items()}

    def brief(self, input_index: int, output_index: int) -> str:
        """A few lines from the graph alone, with no search."""
        case = self._pose(input_index, output_index)
        words, sign = case.words, case.cell.sign
        lines = [text.claim(words, case.cell, bool(self._assumptions))]
        if sign is Sign.UNDECIDED:
            lines.append(_UNDECIDED)
        elif not case.reached:
            lines.append(text.no_path(words, case.question))
        elif sign is Sign.ZERO:
            lines.append("There is a path, but the balances cancel its effect for all slopes.")
        elif sign is not Sign.AMBIGUOUS:
            lines += text.routes(words, case.graph, sign)
            if case.cell.holds == "stable":
                lines.append("Feedback can reverse the sign, but only at unstable steady states.")
        elif unknown := case.question.unknown():
            lines.append("On the way lies a dependence that is not known to be monotone:")
            lines += text.unknown_rate_laws(words, unknown, self._rate_laws)
            lines.append("Competing paths may add to the doubt.")
        else:
            lines += ["Cause: competing paths.", *text.routes(words, case.graph, sign)]
        return "\n".join(lines)

    def explain(self, input_index: int, output_index: int) -> Explanation:
        """The argument and the certificate. Past the budget, the certificate has no proof."""
        case = self._pose(input_index, output_index)
        lines, fields = [_UNDECIDED], dict[str, Any]()
        try:
            if case.cell.sign is Sign.AMBIGUOUS:
                lines, fields = self._doubt(case)
            elif case.cell.sign is not Sign.UNDECIDED:
                lines, fields = self._proof(case)
        except UnsettledError:
            lines = ["The search for a certificate ran out of work."]
        names = {each.id: each.name for each in self.table.outputs if each.label != each.id}
        argument = [f"Warning: {each.message}" for each in self.table.alerts]
        argument += [text.claim(case.words, case.cell, bool(self._assumptions)), "", *lines]
        argument += case.words.legend(names)
        argument += [f"Assumed: {each.message}" for each in self._assumptions if case.cell.holds]
        certificate = {
            "certificate": 1,
            "model": self.table.model,
            "input": case.words.source,
            "output": case.words.output,
            "sign": case.cell.sign.value,
            "holds": case.cell.holds,
            "argument": argument,
            **self._small_print(),
            "options": dict(self.table.options),
            "system": self._system(case, case.question),
            "proof": [],
            **fields,
        }
        return Explanation(certificate | {"digest": digest(certificate)})

    def routes(self, input_index: int, output_index: int) -> list[tuple[int, list[str]]]:
        """Routes from input to output, each with its sign: the cell's own, or one of each."""
        case = self._pose(input_index, output_index)
        found = case.graph.routes("input", "output") if case.reached else {}
        sides = [LEANING[case.cell.sign]] if case.cell.sign in LEANING else [1, -1]
        return [(s, case.words.route(found[s]).split(" -> ")) for s in sides if s in found]

    def statement(self, input_index: int, output_index: int) -> dict[str, Any]:
        """What any certificate of this cell must state. The cell need not have been decided."""
        case = self._pose(input_index, output_index)
        systems = [self._system(case, case.question)]
        return {"model": self.table.model, "systems": systems, **self._small_print()}

    @cached_property
    def _assumptions(self) -> list[Finding]:
        return [each for each in self.table.findings if each.severity == "assumption"]

    def _small_print(self) -> dict[str, Any]:
        return {
            "assumptions": [each.message for each in self._assumptions],
            "assumed": [[each.code, each.subject] for each in self._assumptions],
            "warnings": [each.message for each in self.table.alerts],
        }

    def _system(self, case: _Case, question: Question) -> dict[str, Any]:
        system = case.poser.state(question, self._rate_laws)
        system["output"]["id"] = case.words.output
        return {"input": case.words.source, **system}

    def _proof(self, case: _Case) -> tuple[list[str], dict[str, Any]]:
        question, words, sign = case.question, case.words, case.cell.sign
        steps = prove(question, case.cell, case.poser.still(case.source), case.reached)
        if case.reached:
            lines = [
                line for step in steps for line in text.step_lines(words, question, step, sign)
            ]
            lines += text.routes(words, case.graph, sign) if sign is not Sign.ZERO else []
        else:
            lines = [text.no_path(words, question)]
        return lines, {"proof": [step.to_dict(question) for step in steps]}

    def _doubt(self, case: _Case) -> tuple[list[str], dict[str, Any]]:
        fields, notes = dict[str, Any](), []
        doubt = find_doubt(case.question)
        if doubt is None and case.question.constraints:
            free = replace(case.question, constraints={})
            doubt = find_doubt(free)
            fields["system"] = self._system(case, free)
            notes = ["The witnesses leave out the constraints: no pair was found that obeys them."]
        if doubt is None:
            return ["No witnesses were found, so this cell may in fact have one sign."], {}
        fields["cause"] = "not-monotone" if doubt.unknown else "competing-paths"
        fields["proof"] = [doubt.first.to_dict(), doubt.second.to_dict()]
        stability = case.poser.problem.stability
        lines = text.doubt_lines(case.words, case.graph, doubt, self._rate_laws, stability)
        return [*lines, *notes], fields

    def _pose(self, input_index: int, output_index: int) -> _Case:
        if not self.study.problems:
            raise NotApplicableError(self.table.reason or "no cell has been decided")
        problem, o = self.study.signed.locate(output_index)
        first = problem is self.study.problems[0]
        if first not in self._posers:
            self._posers[first] = Poser(problem)
        poser = self._posers[first]
        source = poser.problem.inputs[input_index]
        question, item = poser.question(source, o), self.table.inputs[input_index]
        words = Words(question, item.id, self.table.outputs[output_index].id, item.kind == "total")
        cells = self.table.cells
        cell = cells[input_index][output_index] if cells else Cell(Sign.UNDECIDED)
        return _Case(cell, source, poser, question, words)
