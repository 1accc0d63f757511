"""Why a cell has its answer."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from sbmlsign.checker import digest
from sbmlsign.engine.blocks import Blocks
from sbmlsign.errors import NotApplicableError
from sbmlsign.explain import text
from sbmlsign.explain.proof import prove
from sbmlsign.explain.question import Question, pose, state
from sbmlsign.explain.witness import find_doubt, unknown_entries
from sbmlsign.explain.words import Words
from sbmlsign.linear.space import UnsettledError
from sbmlsign.linear.system import System
from sbmlsign.problem import Input
from sbmlsign.signs import Sign
from sbmlsign.structure.study import Study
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
    """One cell, posed. ``reached`` says that there is a path from its input to its output."""

    cell: Cell
    source: Input
    blocks: Blocks
    system: dict[str, Any]
    question: Question
    words: Words
    reached: bool


@dataclass
class Explainer:
    """Explains the cells of ``table``, which was decided from ``study``."""

    study: Study
    table: SignTable
    _blocks: dict[int, Blocks] = field(default_factory=dict, init=False, repr=False)

    def brief(self, input_index: int, output_index: int) -> str:
        """A few lines from the graph alone, with no search."""
        case = self._pose(input_index, output_index)
        words, sign, part = case.words, case.cell.sign, case.question.between()
        lines = [text.claim(words, case.cell)]
        if sign is Sign.UNDECIDED:
            lines.append(_UNDECIDED)
        elif not case.reached:
            lines.append(text.no_path(words, case.question))
        elif sign is Sign.ZERO:
            lines.append("There is a path, but the balances cancel its effect for all slopes.")
        elif sign is not Sign.AMBIGUOUS:
            lines += text.routes(words, part, sign)
            if case.cell.holds == "stable":
                lines.append("Feedback can reverse the sign, but only at unstable steady states.")
        elif unknown := unknown_entries(case.question):
            lines.append("On the way lies a dependence that is not known to be monotone:")
            lines += text.unknown_laws(words, unknown, self.study.laws)
            lines.append("Competing paths may add to the doubt.")
        else:
            lines += ["Cause: competing paths.", *text.routes(words, part, sign)]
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
        names = {
            item.id: item.name for item in self.table.outputs if item.name not in ("", item.id)
        }
        argument = [text.claim(case.words, case.cell), "", *lines, *case.words.legend(names)]
        certificate = {
            "certificate": 1,
            "model": self.table.model,
            "input": case.words.source,
            "output": case.words.output,
            "sign": case.cell.sign.value,
            "holds": case.cell.holds,
            "argument": argument,
            "assumptions": [f.message for f in self.table.findings if f.severity == "assumption"],
            "system": case.system,
            "proof": [],
            **fields,
        }
        return Explanation(certificate | {"digest": digest(certificate)})

    def _proof(self, case: _Case) -> tuple[list[str], dict[str, Any]]:
        question, words = case.question, case.words
        # The prime field only proposes these species; the checker confirms them by a count.
        generic = case.blocks.system.generic([case.source])
        moves = generic.species.entries() if generic else []
        still = [q for q, x in zip(question.species, moves, strict=True) if not x]
        steps = prove(question, case.cell, still, case.reached)
        lines = [] if case.reached else [text.no_path(words, question)]
        for step in steps if case.reached else ():
            lines += text.step_lines(words, question, step, case.cell.sign)
        if case.reached and case.cell.sign is not Sign.ZERO:
            lines += text.routes(words, question.between(), case.cell.sign)
        return lines, {"proof": [step.to_dict(question) for step in steps]}

    def _doubt(self, case: _Case) -> tuple[list[str], dict[str, Any]]:
        question, fields, notes = case.question, dict[str, Any](), []
        doubt = find_doubt(question)
        if doubt is None and question.constraints:
            question = replace(question, constraints={})
            doubt = find_doubt(question)
            fields["system"] = case.system | {"constraints": {}}
            notes = ["The witnesses leave out the constraints: no pair was found that obeys them."]
        if doubt is None:
            return ["No witnesses were found, so this cell may in fact have one sign."], {}
        fields["cause"] = "not-monotone" if doubt.unknown else "competing-paths"
        fields["proof"] = [doubt.first.to_dict(), doubt.second.to_dict()]
        return [*text.doubt_lines(case.words, question, doubt, self.study.laws), *notes], fields

    def _pose(self, input_index: int, output_index: int) -> _Case:
        if not self.study.problems or not self.table.cells:
            raise NotApplicableError(self.table.reason or "no cell has been decided")
        problem, o = self.study.locate(output_index)
        if id(problem) not in self._blocks:
            self._blocks[id(problem)] = Blocks(System(problem))
        source, blocks = problem.inputs[input_index], self._blocks[id(problem)]
        system = state(problem, source, o, self.study.laws)
        question = pose(system, blocks.downstream(source) & blocks.upstream(problem.outputs[o]))
        item = self.table.inputs[input_index]
        words = Words(question, item.id, self.table.outputs[output_index].id, item.kind == "total")
        read = question.linear["output"].keys() & question.signed.keys()
        reached = bool(question.part) or any("input" in question.signed[q] for q in read)
        cell = self.table.cells[input_index][output_index]
        return _Case(cell, source, blocks, system, question, words, reached)
